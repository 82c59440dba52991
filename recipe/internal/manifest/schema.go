package manifest

import (
	"maps"
	"strings"
)

// shape is what a property holds.
type shape int

const (
	aString shape = iota
	aBoolean
	anInteger
	stringList
	// environment is an object of strings, or a list of NAME=VALUE.
	environment
	buildOptions
	optionsByArch
	extensions
	modules
	sources
)

// schema has the properties of one kind of object: those of flatpak-builder 1.4, which include the specification's.
type schema map[string]shape

func (s schema) with(of shape, keys string) schema {
	s = maps.Clone(s)
	for _, key := range strings.Fields(keys) {
		s[key] = of
	}
	return s
}

var (
	topSchema = schema{"build-options": buildOptions, "modules": modules}.
			with(extensions, "add-extensions add-build-extensions").
			with(aString, `id app-id id-platform branch default-branch runtime runtime-commit runtime-version sdk
			sdk-commit base base-commit base-version var metadata metadata-platform command rename-desktop-file
			rename-appdata-file rename-mime-file rename-icon appdata-license desktop-file-name-prefix
			desktop-file-name-suffix collection-id extension-tag`).
		with(stringList, `base-extensions cleanup cleanup-commands cleanup-platform cleanup-platform-commands
			prepare-platform-commands finish-args inherit-extensions inherit-sdk-extensions sdk-extensions
			platform-extensions tags rename-mime-icons`).
		with(aBoolean, "build-runtime build-extension separate-locales writable-sdk appstream-compose copy-icon").
		with(anInteger, "token-type source-date-epoch")

	moduleSchema = schema{"build-options": buildOptions, "modules": modules, "sources": sources}.
			with(aString, "name subdir buildsystem install-rule test-rule").
			with(stringList, `config-opts secret-opts secret-env make-args make-install-args ensure-writable
				only-arches skip-arches post-install cleanup cleanup-platform build-commands test-commands
				license-files`).
		with(aBoolean, `disabled rm-configure no-autogen no-parallel-make no-make-install no-python-timestamp-fix
			cmake builddir run-tests`)

	optionsSchema = schema{"env": environment, "arch": optionsByArch}.
			with(aString, `cflags cxxflags cppflags ldflags rustflags cgo-cflags cgo-cxxflags cgo-ldflags prefix
				libdir append-path prepend-path append-ld-library-path prepend-ld-library-path
				append-pkg-config-path prepend-pkg-config-path`).
		with(stringList, "build-args test-args config-opts secret-opts secret-env make-args make-install-args").
		with(aBoolean, `strip no-debuginfo no-debuginfo-compression cflags-override cxxflags-override
			cppflags-override ldflags-override rustflags-override cgo-cflags-override cgo-cxxflags-override
			cgo-ldflags-override`)

	extensionSchema = schema{}.
			with(aString, `directory version versions add-ld-path download-if enable-if autoprune-unless merge-dirs
				subdirectory-suffix`).
		with(aBoolean, "bundle remove-after-build autodelete no-autodownload locale-subset subdirectories")

	anySource = schema{"type": aString, "dest": aString, "only-arches": stringList, "skip-arches": stringList}
	download  = anySource.with(aString, "path url md5 sha1 sha256 sha512 dest-filename referer").
			with(stringList, "mirror-urls").
			with(aBoolean, "disable-http-decompression")

	// sourceTypes gives each type's properties, and those, if any, of which it needs one.
	sourceTypes = map[string]struct {
		schema
		needs string
	}{
		"archive": {
			download.with(aString, "archive-type").with(anInteger, "strip-components").with(aBoolean, "git-init"),
			"url path",
		},
		"file": {download, "url path"},
		"dir":  {anySource.with(aString, "path").with(stringList, "skip"), "path"},
		"git": {
			anySource.with(aString, "url path branch tag commit").
				with(aBoolean, "disable-fsckobjects disable-shallow-clone disable-submodules disable-lfs"), "url path",
		},
		"bzr":    {anySource.with(aString, "url revision"), "url"},
		"svn":    {anySource.with(aString, "url revision"), "url"},
		"script": {anySource.with(stringList, "commands").with(aString, "dest-filename"), ""},
		"shell":  {anySource.with(stringList, "commands"), ""},
		"inline": {anySource.with(aString, "contents dest-filename").with(aBoolean, "base64"), "dest-filename"},
		"patch": {
			anySource.with(aString, "path").with(stringList, "paths options").with(anInteger, "strip-components").
				with(aBoolean, "use-git use-git-am"), "path paths",
		},
		"extra-data": {anySource.with(aString, "url filename sha256").with(anInteger, "size installed-size"), "url"},
	}

	buildSystems = []string{"autotools", "cmake", "cmake-ninja", "meson", "qmake", "simple"}
)
