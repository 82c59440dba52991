package recipe

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"git-sweets/recipe/internal/document"
	"git-sweets/recipe/internal/lazy"
	"git-sweets/recipe/spelling"
)

// maxDepth is how deep Python's configparser follows references.
const maxDepth = 10

// scope says how to interpolate one option.
type scope struct {
	// sugar marks an option that Sugar reads: any fault makes it refuse the activity.
	sugar     bool
	constants []Constant
	// sections are searched for variables.
	sections []string
}

type fault struct {
	rule    Rule
	line    int
	message string
}

var reference = lazy.Regexp(`^%\(([^)]+)\)s`)

// resolve interpolates an entry. If that fails, the value stays as written.
func (r *reader) resolve(e document.Entry, s scope) option {
	if s.sections == nil {
		s.sections = slices.Concat([]string{e.Section, r.defaults()}, r.main)
		if e.Section == r.defaults() {
			s.sections = r.main
		}
	}
	var out strings.Builder
	f := r.interpolate(&out, []document.Entry{e}, s)
	t := Template(out.String())
	if f != nil {
		t = Template(strings.ReplaceAll(e.Value, "%", "%%"))
		if s.sugar {
			r.report(Error, f.rule, f.line, f.message).Blocking = true
		} else {
			r.unusable(f.rule, f.line, f.message)
		}
	}
	return option{e, t, t.String()}
}

// interpolate writes the value of the last entry of trail, which is the chain
// of references that led to it.
func (r *reader) interpolate(out *strings.Builder, trail []document.Entry, s scope) *fault {
	e := trail[len(trail)-1]
	for rest := e.Value; rest != ""; {
		plain, _, _ := strings.Cut(rest, "%")
		out.WriteString(plain)
		rest = rest[len(plain):]
		// References to empty values cost time without making the result longer.
		if r.budget -= len(plain) + 16; r.budget < 0 && len(trail) > 1 || out.Len() > MaxSize {
			return &fault{
				RuleInterpolation, trail[0].Line,
				fmt.Sprintf("%s grows past the limit of %d bytes as its references are filled in",
					trail[0].Key, MaxSize),
			}
		}
		if rest == "" {
			break
		}
		if len(trail) > maxDepth {
			return &fault{
				RuleInterpolation, trail[0].Line,
				fmt.Sprintf("references in %s are nested more than %d deep", trail[0].Key, maxDepth),
			}
		}
		if strings.HasPrefix(rest, "%%") {
			out.WriteString("%%")
			rest = rest[2:]
		} else if match := reference().FindStringSubmatch(rest[:min(len(rest), 1024)]); match != nil {
			if f := r.substitute(out, match[1], trail, s); f != nil {
				return f
			}
			rest = rest[len(match[0]):]
		} else if strings.HasPrefix(rest, "%(") {
			return &fault{
				RuleInterpolation, e.Line,
				fmt.Sprintf("%.30q in %s is not a reference of the form %%(name)s", rest, e.Key),
			}
		} else {
			r.barePercent(e, s)
			out.WriteString("%%")
			rest = rest[1:]
		}
	}
	return nil
}

func (r *reader) substitute(out *strings.Builder, name string, trail []document.Entry, s scope) *fault {
	e := trail[len(trail)-1]
	key := strings.ToLower(name)
	var target document.Entry
	for _, section := range s.sections {
		if !target.Exists() {
			target = r.doc.Get(section, key)
		}
	}
	overruled := target.Exists() && slices.Contains(targetConstants, Constant(name))
	if text, ok := constant(Constant(name), s.constants); ok && !overruled {
		out.WriteString(text)
		return nil
	}
	r.variables[key] = true
	switch {
	case !target.Exists() && name == strings.ToUpper(name):
		known := slices.Concat(slices.Sorted(maps.Keys(directories)), buildConstants, []Constant{Lang})
		if slices.Contains(known, Constant(name)) {
			return &fault{
				RuleConstant, e.Line, fmt.Sprintf("the constant %%(%s)s has no value in %s", name, trail[0].Key),
			}
		}
		return &fault{
			RuleConstant, e.Line,
			fmt.Sprintf("unknown constant %%(%s)s in %s%s", name, e.Key, spelling.Suggest(Constant(name), known)),
		}
	case !target.Exists():
		return &fault{
			RuleInterpolation, e.Line,
			fmt.Sprintf("%s refers to %%(%s)s, which is not defined%s", e.Key, name,
				spelling.Suggest(Constant(name), s.constants)),
		}
	case slices.Contains(trail, target):
		return &fault{
			RuleInterpolation, target.Line,
			fmt.Sprintf("%s refers to itself, in a cycle through %s", target.Key, e.Key),
		}
	}
	return r.interpolate(out, append(trail, target), s)
}

// constant returns a constant as a Template keeps it, if it is one of allowed.
func constant(name Constant, allowed []Constant) (string, bool) {
	below := ""
	if dir, ok := directories[name]; ok {
		name, below = Prefix, "/"+dir
	} else if current, ok := olderConstants[name]; ok {
		name = current
	}
	return "%(" + string(name) + ")s" + below, slices.Contains(allowed, name)
}

var percentUse = lazy.Regexp(`%%|%\(|%`)

// barePercent reports a "%" that is read as itself, once for each option.
func (r *reader) barePercent(e document.Entry, s scope) {
	severity, message := Warning, fmt.Sprintf("a bare %% in %s is read as itself; write %%%%", e.Key)
	if s.sugar {
		severity, message = Error, fmt.Sprintf("Sugar refuses the bare %% in %s; write %%%%", e.Key)
	}
	if r.percents[e.Line] == severity || r.percents[e.Line] == Error {
		return
	}
	r.percents[e.Line] = severity
	r.report(severity, RuleInterpolation, e.Line, message).mendedBy(r.doc.Rewrite(e, func(line string) string {
		return percentUse().ReplaceAllStringFunc(line, func(use string) string {
			if use == "%" {
				return "%%"
			}
			return use
		})
	}))
}
