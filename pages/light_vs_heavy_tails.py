from proposal_lab.lessons.light_vs_heavy_tails import LESSON
from proposal_lab.page import Page

page = Page(LESSON)
page.question()
page.live_plot()
page.explanation()
page.derivation()
page.myths()
page.next_lesson()
