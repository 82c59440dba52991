package lint

import (
	"slices"

	"git-sweets/recipe"
	"git-sweets/recipe/internal/manifest"
	"git-sweets/recipe/po"
)

// The rules that need more than the recipe's text.
const (
	ruleLicense      recipe.Rule = "license"
	ruleUnknownRule  recipe.Rule = "unknown-rule"
	rulePython2      recipe.Rule = "python2"
	ruleTwoRecipes   recipe.Rule = "two-recipes"
	ruleVersionOrder recipe.Rule = "version-order"
	ruleVersionFile  recipe.Rule = "version-file"
	ruleIcon         recipe.Rule = "icon"
	ruleExec         recipe.Rule = "exec-target"
	ruleUnmatched    recipe.Rule = "glob-unmatched"
	ruleLinfo        recipe.Rule = "linfo"
	ruleMimeTypes    recipe.Rule = "mimetypes"
	rulePermissions  recipe.Rule = "permissions"
	ruleSymlink      recipe.Rule = "symlink"
	ruleCase         recipe.Rule = "case-collision"
	ruleFileName     recipe.Rule = "file-name"
	ruleSecretKey    recipe.Rule = "secret-key"
)

// The rules for a Zero Install feed, which is linted only when it is named.
const (
	RuleFeed          recipe.Rule = "feed"
	RuleFeedSignature recipe.Rule = "feed-signature"
)

// Rule describes a check.
type Rule struct {
	ID recipe.Rule
	// Finds completes "The rule finds ...". Hint says what to do about it.
	Finds, Hint string
}

// Rules lists every rule.
func Rules() []Rule { return slices.Clone(rules) }

// Hint says what to do about a rule's findings. It is "" for an unknown rule.
func Hint(id recipe.Rule) string {
	if i := slices.IndexFunc(rules, func(r Rule) bool { return r.ID == id }); i >= 0 {
		return rules[i].Hint
	}
	return ""
}

var rules = []Rule{
	{recipe.RuleSize, "a file, command or list past its limit",
		"See that this is the file you mean, and move long text or commands into files of their own."},
	{recipe.RuleEncoding, "a file that is not plain UTF-8", "Save the file as UTF-8 without a byte-order mark."},
	{recipe.RuleSyntax, "a line that cannot be read",
		"Write key = value below a [Section] header, and indent a value's further lines."},
	{recipe.RuleDuplicate, "an option or section given twice", "Keep one of the two."},
	{recipe.RuleConflictMarker, "a marker left by a merge",
		"Keep one side of the conflict, and delete the marker lines."},
	{recipe.RuleInterpolation, "a bare percent sign, or a reference that is undefined, circular or too large",
		"Write %% for a percent sign, and %(name)s only for an option that is defined."},
	{recipe.RuleMissingOption, "an absent option that a release needs", "Add the option."},
	{recipe.RuleRecommended, "an absent summary, license, homepage, stability, icon or exec",
		"Add the option, so that users see it."},
	{recipe.RuleUnknownKey, "an option that nothing reads", "Correct its spelling, or remove it."},
	{recipe.RuleUnknownSection, "a section that nothing reads", "Correct its spelling, or remove it."},
	{recipe.RuleIndentedKey, "an option that an indent made part of the value above", "Remove the indent."},
	{recipe.RuleDeprecatedKey, "an option that was renamed or retired", "Use its present name, or remove it."},
	{recipe.RuleID, "an id that is no file name or, for an activity, no D-Bus name",
		"Use a name such as org.example.Name. A new id makes a new project for its users."},
	{recipe.RuleVersion, "a version that clients cannot read",
		"Write numbers and dots, as in 12 or 1.2.3. Outside activities, 1.2.3-rc.1 and 1.2b1 do too."},
	{ruleVersionOrder, "a version lower than one tagged earlier in the branch's history",
		"Raise the version: clients never move to a lower one."},
	{ruleVersionFile, "a file of version_files that is absent, or has no version or another than the recipe",
		"Give both the same version, or correct version_files. git sweets tag VERSION changes them together."},
	{recipe.RuleStability, "an unknown rating", "Write stable, testing, developer, buggy or insecure."},
	{ruleLicense, "a licence that is neither an SPDX identifier nor a Fedora short name",
		"Use a name such as GPL-3.0-or-later, GPLv3+ or MIT, and join several with and, or, or a semicolon."},
	{recipe.RuleURL, "an address that is not an http or https URL", "Write the whole address, with https:// first."},
	{recipe.RuleValue, "a value that its option does not take", "Correct the value."},
	{recipe.RuleDependency, "a dependency that cannot be read",
		"Write NAME or NAME >= VERSION, with semicolons between dependencies."},
	{recipe.RuleBinding, "a binding that cannot be read",
		"Write [prepend|append|replace] VARIABLE [PATH]; or, in executable_in_path, NAME [COMMAND]."},
	{recipe.RuleConstant, "a constant that is unknown, or has no value where it stands",
		"Use BUILDDIR, DESTDIR, PREFIX, CFLAGS, CXXFLAGS, OS, CPU, TRIPLE, EXE or a directory such as BINDIR."},
	{recipe.RuleShell, "a command that sh cannot parse",
		"Correct the command. Its lines are joined into one, so put ; or && between commands."},
	{recipe.RuleGlob, "a pattern that cannot be read", "Write a path inside the project, with *, ? or **."},
	{ruleUnmatched, "a pattern that matches no file",
		"Correct or remove it. A pattern without a slash matches file names; for a directory, write dir/**."},
	{ruleUnknownRule, "an unknown id in [Lint] ignore", "Use the id that a finding shows in brackets."},
	{ruleTwoRecipes, "a sweets.recipe beside an activity.info", "Move its sections into activity.info, and delete it."},
	{ruleIcon, "an icon that is absent or not well-formed", "Commit the icon, or correct the icon option."},
	{ruleExec, "a program or Python module that exec names and the project lacks",
		"Commit the file, executable if it is a program, or correct exec."},
	{rulePython2, "Python 2's sugar-activity", "Port the activity to Python 3, and write sugar-activity3."},
	{po.RuleSyntax, "a .po file that cannot be compiled", "Correct that line of the translation."},
	{po.RuleContent, "a .po file that compiles, but has a doubtful header, encoding or entry",
		"Correct that line of the translation."},
	{ruleLinfo, "an activity.linfo that Sugar cannot read, or reads only in part",
		"Write [Activity], then name, summary and tags, in UTF-8."},
	{ruleMimeTypes, "an activity/mimetypes.xml that is not a shared MIME database file",
		"Put <mime-type type=\"kind/name\"> elements in a <mime-info> of freedesktop.org's namespace."},
	{rulePermissions, "an unknown line in activity/permissions.info",
		"Write constant-uid, use-serial, or lim_nofile, lim_fsize, lim_nproc or lim_mem and a number. " +
			"Or delete the file: today's Sugar does not read it."},
	{manifest.RuleSyntax, "a Flatpak manifest that is not JSON or YAML",
		"Correct that line. JSON may have /* comments */, but no comma before a closing bracket."},
	{manifest.RuleKey, "an unknown or repeated property in a Flatpak manifest",
		"Correct its spelling, or start it with x- if it is for another tool."},
	{manifest.RuleValue, "a value of the wrong type, or an unknown source type or build system",
		"Correct the value. In YAML, put quotes around a version such as '46'."},
	{manifest.RuleMissing, "an absent property that flatpak-builder needs", "Add the property."},
	{manifest.RuleID, "an application id that Flatpak refuses", "Use a name such as org.example.Name."},
	{manifest.RuleChecksum, "a download with no checksum, or a malformed one",
		"Give the file's sha256, as sha256sum prints it."},
	{manifest.RuleUnpinned, "a git source with no commit", "Add the commit, so that every build gets the same files."},
	{manifest.RuleFile, "a local file, patch or module that a manifest names and the project lacks",
		"Commit the file, or correct the path."},
	{RuleFeed, "what makes Zero Install refuse a feed, or one of its implementations",
		"Correct that element, and sign the feed again."},
	{RuleFeedSignature, "a feed whose signature is absent, damaged, not of its text, or cannot be checked",
		"Sign the feed again, and keep the public key beside it. To check who signed, use git sweets verify."},
	{ruleSecretKey, "an armoured OpenPGP secret key, other than among tests or examples",
		"Move it out of the repository. If a commit has it, rewrite that commit; if that was pushed, change keys. " +
			"For a key that is meant to be public, put this rule in [Lint] ignore."},
	{ruleSymlink, "a symbolic link that leads nowhere, or out of the project",
		"Point it at a file of the project, or commit the file itself."},
	{ruleCase, "names that differ only in case", "Rename one: macOS and Windows cannot hold both."},
	{ruleFileName, "a name that no client can unpack",
		"Rename it, or leave it out with export-ignore in .gitattributes."},
}
