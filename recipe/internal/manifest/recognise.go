package manifest

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"git-sweets/recipe/internal/document"
	"git-sweets/recipe/internal/lazy"
)

// IsFile reports whether a name is that of a JSON or YAML file.
func IsFile(name string) bool {
	return slices.Contains([]string{".json", ".yml", ".yaml"}, path.Ext(name))
}

// Named reports whether a file has a name that is usual for a manifest, such as org.example.App.json.
func Named(name string) bool {
	stem := strings.TrimSuffix(path.Base(name), path.Ext(name))
	return IsFile(name) && (strings.Count(stem, ".") >= 2 || stem == "manifest" || strings.Contains(stem, "flatpak"))
}

var (
	mainKey    = lazy.Regexp(`(?m)(?:^|["'])(app-id|id|runtime|runtime-version|sdk|modules|finish-args)["']?\s*:`)
	reverseDNS = lazy.Regexp(`^[A-Za-z][\w-]*(\.[\w-]+){2,}`)
)

// Is reports whether a file is a manifest, or was meant to be one.
func Is(name string, data []byte) bool {
	source, _ := document.Decode(data)
	if !IsFile(name) || !strings.Contains(source, "runtime") && !strings.Contains(source, "app-id") &&
		!strings.Contains(source, "sdk") {
		return false
	}
	has := map[string]bool{}
	root, fault := Parse(name, data)
	if fault == nil {
		for _, f := range root.fields {
			has[f.key] = true
		}
	} else {
		for _, m := range mainKey().FindAllStringSubmatch(source, -1) {
			has[m[1]] = true
		}
	}
	count := 0
	for _, present := range []bool{
		has["id"] || has["app-id"], has["runtime"], has["sdk"], has["modules"],
		has["finish-args"] || has["runtime-version"],
	} {
		if present {
			count++
		}
	}
	// Other programs use these words too, but not with Flatpak's names as their values.
	named := reverseDNS().MatchString(root.Text("runtime")) || reverseDNS().MatchString(root.Text("sdk"))
	if fault != nil {
		named = regexp.MustCompile(`\.(Platform|Sdk)\b`).MatchString(source)
	}
	return count >= 2 && named || count >= 3 && (has["app-id"] || has["finish-args"]) ||
		count >= 2 && has["modules"] && reverseDNS().MatchString(root.Text("app-id", "id"))
}
