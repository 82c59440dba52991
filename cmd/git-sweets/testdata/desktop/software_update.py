"""Has the microformat backend of Sugar's Software Update look for updates, as it is shipped."""
import gi

gi.require_version("Gtk", "3.0")
from gi.repository import GLib
from jarabe.model.update.microformat import MicroformatUpdater

loop = GLib.MainLoop()
MicroformatUpdater().fetch_update_info([], False, lambda *_: None, lambda _: loop.quit(), lambda _: loop.quit())
GLib.timeout_add_seconds(20, loop.quit)
loop.run()
