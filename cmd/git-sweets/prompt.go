package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"strings"

	"golang.org/x/term"
)

// confirm asks a question of a terminal. Without one, the answer is no.
func (u *ui) confirm(question string) bool {
	if !interactive() {
		return false
	}
	fmt.Fprint(u.stderr, sanitize(question)+" [y/N] ")
	answer := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(os.Stdin).ReadString('\n')
		answer <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case word := <-answer:
		return word == "y" || word == "yes"
	case <-u.ctx.Done():
		return false
	}
}

func interactive() bool { return isTerminal(os.Stdin) && isTerminal(os.Stderr) }

func (u *ui) askSecret(prompt string) ([]byte, error) {
	fd := int(os.Stdin.Fd())
	state, err := term.GetState(fd)
	if err != nil {
		return nil, err
	}
	fmt.Fprint(u.stderr, prompt+": ")
	defer fmt.Fprintln(u.stderr)
	var secret []byte
	done := make(chan error, 1)
	go func() {
		var err error
		secret, err = term.ReadPassword(fd)
		done <- err
	}()
	select {
	case err := <-done:
		return secret, err
	case <-u.ctx.Done():
		return nil, errors.Join(u.ctx.Err(), term.Restore(fd, state))
	}
}
