from proposal_lab.lessons.snis_bias import LESSON
from proposal_lab.page import Page

page = Page(LESSON)
page.question()
page.live_plot()
page.explanation()
page.derivation()
page.myths()
page.next_lesson()
