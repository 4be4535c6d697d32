from proposal_lab.lessons.home import LESSON
from proposal_lab.page import Page

page = Page(LESSON)
page.question()
page.live_plot()
page.explanation()
page.derivation()
page.myths()
page.contents()
