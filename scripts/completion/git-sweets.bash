# Git's own completion loads this file, and calls _git_sweets.
_git_sweets() {
	local at=${__git_cmd_idx:-1}
	__gitcomp_nl "$(git-sweets complete -- "${words[@]:at+1:cword-at-1}" "$cur")"
}
