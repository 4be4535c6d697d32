from proposal_lab.page import Page

page = Page("light_vs_heavy_tails")
page.question()
page.live_plot()
page.explanation()
page.derivation()
page.myths()
page.next_lesson()
