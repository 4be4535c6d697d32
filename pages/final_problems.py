from proposal_lab.page import Page

page = Page("final_problems")
page.question()
page.live_plot()
page.explanation()
page.next_lesson()
