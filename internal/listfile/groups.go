package listfile

import "fmt"

// groups watches the named parts of a file, such as its sets or sheets, because
// one of addresses to spare must not be merged with the others.
type groups struct{ latest, spared, other string }

// noteGroup records that the part with this name gave an entry. field is what selects it in Where.
func (p *pass) noteGroup(field, name string) {
	if p.groups[field] == nil {
		p.groups[field] = &groups{}
	}
	g := p.groups[field]
	if name == g.latest {
		return
	}
	g.latest = name
	if sparedName.MatchString(snakeCase(name)) {
		g.spared = name
	} else {
		g.other = name
	}
}

func (g *groups) check(field string) error {
	if g == nil || g.spared == "" || g.other == "" {
		return nil
	}
	return fmt.Errorf("it holds both %.60q and %.60q, which seem to serve opposite ends; choose one with the where option, as in %s=%.60s",
		g.other, g.spared, field, g.other)
}
