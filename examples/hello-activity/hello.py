"""The smallest activity: a greeting and a stop button."""
from gettext import gettext as _

import gi

gi.require_version("Gtk", "3.0")
from gi.repository import Gtk
from sugar3.activity.activity import Activity
from sugar3.activity.widgets import StopButton
from sugar3.graphics.toolbarbox import ToolbarBox


class HelloActivity(Activity):
    def __init__(self, handle):
        super().__init__(handle)
        bar = ToolbarBox()
        bar.toolbar.insert(StopButton(self), -1)
        self.set_toolbar_box(bar)
        self.set_canvas(Gtk.Label(label=_("Hello, world!")))
        self.show_all()
