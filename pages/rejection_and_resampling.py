from proposal_lab.page import Page

page = Page("rejection_and_resampling")
page.question()
page.live_plot()
page.explanation()
page.derivation()
page.myths()
page.next_lesson()
