from proposal_lab.page import Page

page = Page("home")
page.question()
page.live_plot()
page.explanation()
page.derivation()
page.myths()
page.next_lesson()
page.contents()
