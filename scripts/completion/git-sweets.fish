# This is read at start-up, because fish 3.6.0 does not look for the completions of git's subcommands.
function __git_sweets_offers
    set -l words (commandline -opc)
    set -l at (contains -i -- sweets $words; or echo 1)
    set -l typed (commandline -ct)
    set -e words[1..$at]
    git-sweets complete -- $words "$typed"
end

complete -c git-sweets -f -n 'count (__git_sweets_offers) >/dev/null' -a '(__git_sweets_offers)'
complete -c git -f -n '__fish_git_using_command sweets; and count (__git_sweets_offers) >/dev/null' -a '(__git_sweets_offers)'
