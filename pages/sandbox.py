from proposal_lab.lessons.sandbox import LESSON
from proposal_lab.page import Page

page = Page(LESSON)
page.question()
page.live_plot()
page.explanation()
