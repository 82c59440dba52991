// Package release builds, signs and publishes a project, and checks and serves
// what was published.
//
// Data goes one way: commit, recipe, file list, archives and digests, feed,
// signature, site commit, refs, push.
//
// An error's first line says what is wrong. Any further lines say what to do.
package release
