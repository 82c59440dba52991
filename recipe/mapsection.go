package recipe

import (
	"strings"

	"gopkg.in/ini.v1"
)

// mapSection fills those fields of a struct that have an ini tag from a section's options, interpolated.
// A key with "-" may be written with "_". Lists, flags and values that need a check are left
// to the caller: ini.v1 splits at no more than one delimiter, and knows no line numbers.
func mapSection[T Flatpak | Publish](r *reader, section string, into *T) {
	if section == "" {
		return
	}
	// These calls fail only for an empty name, or a field of a kind that neither struct has.
	fields := ini.Empty().Section(section)
	_ = fields.ReflectFrom(into)
	for _, key := range fields.KeyStrings() {
		// A field with no tag goes by its own, capitalised name.
		if key != strings.ToLower(key) {
			continue
		}
		// Beside other keys, ini.v1 would interpolate the value a second time.
		alone := ini.Empty().Section("alone")
		_, _ = alone.NewKey(key, r.own(section, key, strings.ReplaceAll(key, "-", "_")).text)
		_ = alone.MapTo(into)
	}
}
