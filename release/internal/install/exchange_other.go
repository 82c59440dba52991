//go:build !linux

package install

func exchange(fresh, old string) error { return exchangeInSteps(fresh, old) }
