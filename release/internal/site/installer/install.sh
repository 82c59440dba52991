#!/bin/sh
# Made by git-sweets ({{.Mark}}) from a signed feed, and again whenever that changes.
#
# Installs a program for one user, or updates it. It compares each download with a checksum
# below, and verifies no signature: you trust the place that you got this script from.
#
#   sh install.sh [--bin DIR] [--site URL|DIR] [--uninstall]
[ -z "${ZSH_VERSION-}" ] || emulate sh
set -eu
context={{quote .Context}}
{{- if .Keys}}
feed={{quote .Feed}}
{{- end}}
newline='
'

choose() {
	case $machine in
{{- range .Cases}}
	{{.Pattern}})
{{- if .Refusal}}
		fail {{quote .Refusal}}
{{- else}}
		begin {{quote .Version}}
{{- range .Parts}}
		part {{.ID}}
{{- range .Downloads}}
		download {{quote .SHA256}} {{quote .Format}} {{quote .Top}} \
			{{quote .URL}} {{quote .Path}} {{quote .Link}}
{{- end}}
{{- range .Helpers}}
		helper {{quote .Name}} <<'{{.End}}'
{{.Text}}{{.End}}
{{- end}}
{{- end}}
{{- if $.Keys}}
		hand_over {{quote .Program}}{{range $.Keys}} --key {{quote .}}{{end}}
{{- end}}
{{- range .Launchers}}
		launcher {{quote .Name}} <<'{{.End}}'
{{.Text}}{{.End}}
{{- end}}
{{- range .Packages}}
		needs {{quote .}}
{{- end}}
{{- end}}
		;;
{{- end}}
{{- with .Machines}}
	*) fail "$context has no version for $machine, only for "{{quote .}} ;;
{{- end}}
	esac
}

say() { printf '%s\n' "$1"; }
fail() { say "install.sh: $1" >&2; exit 1; }
has() { command -v "$1" >/dev/null; }
quoted() { printf "'%s'" "$(say "$1" | sed "s/'/'\\\\''/g")"; }
absolute() { case $1 in /*) say "$1" ;; *) say "$PWD/$1" ;; esac | sed 's|//*|/|g; s|\(.\)/$|\1|'; }

sha256() {
	if has sha256sum; then sha256sum; elif has shasum; then shasum -a 256; else openssl dgst -sha256 -r; fi | cut -c1-64
}

find_machine() {
	cpu=$(uname -m)
	# A 64-bit kernel may run a 32-bit system, as on many a Raspberry Pi.
	case $cpu:$(getconf LONG_BIT 2>/dev/null || :) in
	aarch64:32 | armv8l:*) cpu=armv7l ;;
	x86_64:32) cpu=i686 ;;
	arm64:*) cpu=aarch64 ;;
	amd64:*) cpu=x86_64 ;;
	esac
	machine=$(uname -s)-$cpu
}

begin() {
	version=$1
	has sha256sum || has shasum || has openssl || fail "it takes sha256sum, shasum or openssl to check a download"
{{- if not .Keys}}
	[ ! -e "$owner" ] || fail "git-sweets has installed $owner; run git sweets update instead"
{{- end}}
	mkdir -p "$store" "$bin"
	clear_killed
	work=$store/.new-$$
	mkdir "$work"
	trap 'rm -rf "$work"; rmdir "$store" 2>/dev/null || :' EXIT
	trap 'exit 1' HUP INT TERM
	mkdir "$work/parts" "$work/launchers"
}

clear_killed() {
	for old in "$store"/.new-*; do
		if [ "${old##*-}" = $$ ] || ! kill -0 "${old##*-}" 2>/dev/null; then rm -rf "$old"; fi
	done
}

# Each version of the program and of what it needs has its own directory, so the old ones work until the end.
part() {
	say "$store/$1/" >>"$work/kept"
	files=
	is_whole "$store/$1" || { files=$work/parts/$1/files && mkdir -p "$files" && changed=yes; }
}

# A part's stamp lists its files, and has the time at which they were installed.
is_whole() {
	[ -f "$1/stamp" ] && while IFS= read -r name; do [ -e "$1/$name" ] || return; done <"$1/stamp"
}

get() {
	if has curl; then
		curl -fgsSL --retry 3 -o "$work/archive" -- "$1"
	elif has wget; then
		wget -q -O "$work/archive" -- "$1"
	else
		fail "it takes curl or wget to download"
	fi </dev/null
}

# download SHA256 FORMAT TOP URL PATH LINK
download() {
	[ -n "$files" ] || return 0
	if [ -z "$site" ] || [ -z "$5" ]; then
		from=$4 && get "$from"
	elif [ -d "$site" ]; then
		from=$site/$5 && cp "$from" "$work/archive"
	else
		from=$site/$6 && get "$from"
	fi || fail "cannot get $from; nothing was changed.
If this script is old, get it again. If it is from a mirror, give that mirror's address with --site."
	[ "$(sha256 <"$work/archive")" = "$1" ] || fail "$from has the wrong checksum; nothing was changed"
	mkdir "$work/unpacked"
	(cd "$work/unpacked" && case $2 in
		tar.gz) tar -xzf ../archive ;;
		tar.bz2) tar -xjf ../archive ;;
		tar.xz) tar -xJf ../archive ;;
		zip) unzip -q ../archive ;;
		esac) </dev/null || fail "cannot unpack a $2 here; nothing was changed"
	cp -PRp "$work/unpacked/$3/." "$files"
	rm -rf "$work/unpacked" "$work/archive"
}
{{- if .Keys}}

# git-sweets installs itself, so that it pins the key and can update itself.
hand_over() {
	program=$files/$1
	shift
	[ -z "$site" ] || feed=$site/$context.xml
	"$program" install "$@" --bin "$bin" "$feed" </dev/null
	exit
}
{{- end}}

with_places() { say "sweets_dir=$(quoted "$store") sweets_bin=$(quoted "$bin")" && cat; }

# with_header marks a launcher as git sweets install does, so that it can take over, and an edit shows.
with_header() {
	say '#!/bin/sh'
	say "# Written by git sweets install for \"$escaped_owner\" ($(tail -n "+$2" "$1" | sha256 | cut -c1-8))."
	tail -n "+$2" "$1"
}

is_ours() {
	[ -f "$1" ] && [ ! -L "$1" ] && sed -n 3p "$1" | grep -q '^sweets_dir=' &&
		[ "$(with_header "$1" 3 | sha256)" = "$(sha256 <"$1")" ]
}

launcher() {
	if [ -e "$bin/$1" ] || [ -L "$bin/$1" ]; then
		is_ours "$bin/$1" || fail "$bin/$1 is in the way; nothing was changed. Move it, or give --bin DIR."
	fi
	with_places >"$work/text"
	with_header "$work/text" 1 >"$work/launchers/$1"
}

helper() {
	[ -n "$files" ] || return 0
	mkdir -p "$(dirname "$files/$1")"
	{ say '#!/bin/sh' && with_places; } >"$files/$1"
	chmod +x "$files/$1"
}

needs() {
	{ has "$1" || dpkg -s "$1" | grep '^Status: .* installed' || rpm -q "$1"; } >/dev/null 2>&1 ||
		say "$context needs $1 from your distribution; install that if it does not start." >&2
}

put_in_place() {
	for new in "$work/parts"/*; do
		[ -d "$new" ] || continue
		(cd "$new" && find files -type f ! -path "*$newline*" >stamp)
		[ ! -d "$store/${new##*/}" ] || mv "$store/${new##*/}" "$store/${new##*/}-$$"
		mv "$new" "$store"
	done
	for new in "$work/launchers"/*; do
		say "$bin/${new##*/}" >>"$store/launchers"
		cp "$new" "$bin/.sweets-new-$$"
		chmod +x "$bin/.sweets-new-$$"
		mv -f "$bin/.sweets-new-$$" "$bin/${new##*/}"
		say "$bin/${new##*/}" >>"$work/kept"
	done
}

# clear_old removes the launchers and the directories that the file $1 does not list.
clear_old() {
	in_use=
	[ ! -f "$store/launchers" ] || while IFS= read -r old; do
		if grep -qFx -- "$old" "$1"; then continue; elif is_ours "$old"; then rm "$old"; fi
		[ ! -f "$old" ] || ! grep -q '^sweets_dir=' "$old" || in_use=$old
	done <"$store/launchers"
	for old in "$store"/*/; do
		if [ ! -d "$old" ] || grep -qFx -- "$old" "$1"; then
			continue
		elif [ -n "$in_use" ]; then
			say "Kept $old, since you have edited $in_use." >&2
		elif [ -n "$(find "${old}files" -type f -newer "${old}stamp" ! -name '*.pyc')" ]; then
			say "Kept $old, since files in it have changed." >&2
		else
			rm -rf "$old"
		fi
	done
	[ -n "$in_use" ] || sed '/\/$/d' "$1" >"$store/launchers"
}

main() {
	bin='' site='' uninstall='' changed=''
	usage="usage: sh install.sh [--bin DIR] [--site URL|DIR] [--uninstall]"
	while [ $# -gt 0 ]; do
		case $1:${2:+given} in
		--bin:given) bin=$2 && shift ;;
		--site:given) site=${2%/} && shift ;;
		--uninstall:*) uninstall=yes ;;
		--help:* | -h:*) say "$usage" && exit ;;
		*) fail "$usage" ;;
		esac
		shift
	done
	data=${XDG_DATA_HOME:-$HOME/.local/share}
	case $data$bin$HOME$PWD in *"$newline"*) fail "a directory's name has a line break in it" ;; esac
	data=$(absolute "$data")
	owner=$data/git-sweets/$context store=$data/git-sweets/.by-script/$context
	escaped_owner=$(say "$owner" | sed 's/["\]/\\&/g')
	[ -n "$bin" ] || [ ! -s "$store/launchers" ] || bin=$(dirname "$(tail -n 1 "$store/launchers")")
	bin=$(absolute "${bin:-$HOME/.local/bin}")
	case $site in '' | http://* | https://*) ;; *) [ -d "$site" ] || fail "$site is no directory or web address" ;; esac
	if [ -n "$uninstall" ]; then
		[ -d "$store" ] || [ ! -e "$owner" ] || fail "git-sweets has installed $owner; run git sweets uninstall"
		[ -d "$store" ] || fail "this script has not installed $context"
		clear_killed
		clear_old /dev/null
		[ -s "$store/launchers" ] || rm -f "$store/launchers"
		rmdir "$store" 2>/dev/null || :
		say "Uninstalled $context."
		return
	fi
	case $data in *:*) fail "$data cannot be on a search path, since it has a colon in it; set XDG_DATA_HOME" ;; esac
	find_machine
	choose
	put_in_place
	clear_old "$work/kept"
	[ -z "$changed" ] || say "Installed $context $version. Start it with:"
	[ -n "$changed" ] || say "$context $version is up to date. Start it with:"
	sed '/\/$/d; s/^/  /' "$work/kept"
	case :$PATH: in *:"$bin":* | *:"$bin"/:*) ;; *) say "Add $bin to your PATH." ;; esac
}

# Nothing runs unless the whole script has arrived.
{ main "$@"; }
