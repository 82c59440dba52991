// Package recipe reads the file that describes a project: a Sugar
// activity/activity.info, a sweets.recipe, an Espresso sugar's Languages.xml,
// or a Flatpak manifest with its AppStream metainfo. Each becomes the same
// [Recipe] value.
//
// [Load] finds and reads the recipe of a project, which it sees as an [io/fs.FS],
// so a directory and a git tree do equally well. [Parse] reads one file's bytes.
// The package runs nothing and knows no git.
//
// A mistake in a recipe is not a Go error. Reading goes on, and every mistake
// comes back as a [Diagnostic] with its file, line and rule. Check
// [Diagnostics.Errors] before relying on the result. Package lint adds the
// checks that need the project's other files.
//
// [SetVersion], [SetPublish] and [Mend] edit a recipe, and leave every other byte as it was.
package recipe
