#!/bin/sh
# Runs inside scripts/sugar-session. It releases Debian's copy of Calculate, and follows it in the running desktop.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
id=org.laptop.Calculate site=http://127.0.0.1:8470/
cd "$HOME"

# soon waits for a command to succeed, since Sugar hears of a change a moment later.
soon() {
	for _ in $(seq 120); do
		"$@" && return
		sleep 0.5
	done
	echo "This never held: $*" >&2
	tail -n 20 .sugar/default/logs/* launch.log >&2
	exit 1
}
has_ours() {
	gdbus call --session -d org.laptop.Shell -o /org/laptop/Shell -m org.laptop.Shell.GetBundlePath $id |
		grep -q "$HOME/Activities/Calculate.activity"
}
lacks_ours() { ! has_ours; }
# Sugar puts each version that it loads on Home.
on_home() { grep -qs "$id $1" .sugar/default/favorite_activities; }
has_window() {
	for process in $(pgrep --session "$1"); do
		xdotool search --onlyvisible --pid "$process" >/dev/null 2>&1 && return
	done
	false
}
opens() {
	setsid sugar-launch $id >launch.log 2>&1 &
	launch=$!
	soon has_window $launch
	echo "opened $(cat opened)"
	pkill --session $launch
}
release() {
	printf '\nopen(__import__("os").environ["HOME"] + "/opened", "w").write("%s")\n' "$1" >>calculate/calculate.py
	git -C calculate add .
	git -C calculate commit -qm "Say that this is $1"
	git -C calculate sweets release "$1" --stability stable >release.log 2>&1 || { cat release.log >&2 && exit 1; }
}

git config --global user.name Teacher
git config --global user.email teacher@example.org
git sweets key generate >/dev/null
cp -RL /usr/share/sugar/activities/Calculate.activity calculate
rm -r calculate/locale
git init -q calculate
release 100
git -C calculate sweets serve >/dev/null &
server=$!
trap 'kill $server' EXIT
soon curl -so /dev/null $site

git sweets install $site Calculate
soon on_home 100
opens

release 101
gsettings set org.sugarlabs.update microformat-update-url $site
echo "Software Update: $(/usr/bin/python3 "$here/software_update.py" 2>&1 | grep -m 1 Error)"
git sweets update
soon on_home 101
# The swap's own events must not take it away again.
sleep 3
has_ours
opens

git -C calculate sweets remove 101 >/dev/null
git sweets update
sleep 3
soon has_ours
opens

git sweets uninstall Calculate
soon lacks_ours
echo "Sugar has forgotten it"
