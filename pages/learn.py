from opfcore.dashboard.frame import page
from opfcore.dashboard.views.learn import learn_view, lesson_headline

page("learn", learn_view, headline=lesson_headline())
