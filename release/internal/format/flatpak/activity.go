package flatpak

import (
	"cmp"
	"path"
	"slices"
	"time"

	"git-sweets/recipe"
	"git-sweets/release/internal/format/bundle"
	"git-sweets/release/internal/shell"
)

// asActivity follows the activities on Flathub, whose base has Sugar and the sugarapp launcher.
func asActivity(r *recipe.Recipe, released time.Time, m *manifest, mod *module) error {
	if m.Base == "" {
		m.Base, m.BaseVersion = "org.sugarlabs.BaseApp", cmp.Or(m.BaseVersion, "24.04")
	}
	if m.FinishArgs == nil {
		m.FinishArgs = []string{"--socket=x11", "--socket=pulseaudio", "--share=ipc", "--device=dri"}
	}
	m.Command, m.SeparateLocales = cmp.Or(m.Command, "sugarapp"), new(false)
	m.FinishArgs = append(slices.Clip(m.FinishArgs), "--env=SUGAR_BUNDLE_ID="+r.Context,
		"--env=SUGAR_BUNDLE_PATH=/app/share/sugar/activities/"+bundle.Name(r)+".activity")
	// This is all that an activity's setup.py does, and not every activity has one.
	mod.BuildCommands = append(mod.BuildCommands,
		`test -f setup.py || echo 'from sugar3.activity import bundlebuilder; bundlebuilder.start()' >setup.py`,
		"python3 setup.py install --prefix=${FLATPAK_DEST} --skip-install-desktop-file --skip-install-mime")
	if r.Icon != "" {
		const icons = "/app/share/icons/hicolor/scalable/apps"
		mod.PostInstall = []string{
			"mkdir -p " + icons, "cp -- " + shell.QuotePublished(r.Icon) + " " + icons + "/" + m.ID + ".svg",
		}
	}

	// The base application can generate these two files, but demands options that few activities have.
	metainfo, err := Metainfo(r, r.Summaries, []Release{ReleaseOf(r, released)}, "", func(string) {})
	if err != nil {
		return err
	}
	desktop, err := Desktop(r, r.Summaries)
	mod.addFile("/app/share/metainfo/"+m.ID+".metainfo.xml", metainfo)
	mod.addFile("/app/share/applications/"+m.ID+".desktop", desktop)
	return err
}

// addFile installs a file that the manifest holds.
// That happens first, so that no later step takes it for the project's.
func (mod *module) addFile(name string, content []byte) {
	source := "." + path.Base(name)
	mod.Sources = append(mod.Sources, Source{Type: "inline", Filename: source, Contents: string(content)})
	mod.BuildCommands = slices.Insert(mod.BuildCommands, 0, "mkdir -p "+path.Dir(name)+" && mv "+source+" "+name)
}
