// Package release builds, signs and publishes a project, and checks, mirrors,
// serves and installs what was published. The git-sweets command is a thin
// layer over it.
//
// A release goes to a site: a git branch that any static host can serve. The site has
// one feed for each project, a signed Zero Install XML file that lists the
// project's versions and their archives.
//
//   - To prepare a project: [Init], [GenerateKey], [LintDirectory].
//   - To publish: [Release], or [Tag] and [Build] for its parts. Afterwards: [Promote], [Rotate], [Status].
//   - To publish other people's activities: [Import].
//   - To make room: [Remove], [Prune], [MoveToStore].
//   - To use a site: [Verify], [Install], [Serve], and [Sync] for a mirror.
//   - To look after what is installed: [List], [Update], [Uninstall].
//
// Most functions take a repository from [gitops.Open], and work on the project at
// HEAD that is nearest above the directory which was opened. They read commits,
// not the work tree. A function that changes the site makes nothing visible until
// all is ready; after a failure, calling it again finishes what is left.
//
// The package prints nothing, and takes no key or passphrase from the environment.
// Messages go to a [Log], and keys come from [Secrets] or from git's configuration.
// Only the credentials of an S3 store are read from the AWS variables and files.
//
// An error's first line says what is wrong, and any further lines say what to do.
// [hint.Problem] and [hint.Of] return the two parts. A project with mistakes in
// its files fails with a [*Refusal].
package release
