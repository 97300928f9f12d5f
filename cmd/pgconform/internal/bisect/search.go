// Package bisect finds the releases of PostgreSQL in which a golden file or a script fails.
//
// A fix goes into several major versions at once, so each is searched alone. Its oldest and
// newest releases are asked, and any that the user knows about. Where two neighbours among
// these differ, the stretch between them is halved until the change is found. Where they
// agree, the releases between them are assumed to agree too.
package bisect

import (
	"slices"
	"strings"
)

// verdict is how a release does on a file.
type verdict string

const (
	wrong     verdict = "wrong"
	right     verdict = "right"
	cannotRun verdict = "cannot run" // it rejects the set-up
	refused   verdict = "refused"    // it says that it lacks something in the query; see settle
)

// answer is the verdict on one release.
type answer struct {
	release string
	verdict verdict
	detail  string // what it gave, unless it is right
	asked   bool   // or else the verdict is that of the asked releases around it
}

func major(release string) string {
	number, _, _ := strings.Cut(release, ".")
	return number
}

// byMajor cuts a list of releases into those of each major version.
func byMajor(releases []string) (groups [][]string) {
	for i, release := range releases {
		if i == 0 || major(release) != major(releases[i-1]) {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], release)
	}
	return groups
}

// search gives a verdict on each release of one major version. It is sure to ask those in also.
func search(releases, also []string, ask func(release string) (verdict, string, error)) ([]answer, error) {
	answers := make([]answer, len(releases))
	for i, release := range releases {
		answers[i].release = release
	}
	for at := next(answers, also); at >= 0; at = next(answers, also) {
		v, detail, err := ask(releases[at])
		if err != nil {
			return nil, err
		}
		answers[at] = answer{release: releases[at], verdict: v, detail: detail, asked: true}
	}
	for i := range answers {
		if !answers[i].asked {
			answers[i].verdict = answers[i-1].verdict
		}
	}
	return answers, nil
}

// next returns the index of the release to ask, or -1 if the search is over.
func next(answers []answer, also []string) int {
	for i, a := range answers {
		if !a.asked && (i == 0 || i == len(answers)-1 || slices.Contains(also, a.release)) {
			return i
		}
	}
	before := 0
	for i, a := range answers {
		if !a.asked {
			continue
		}
		if i-before > 1 && a.verdict != answers[before].verdict {
			return (before + i) / 2
		}
		before = i
	}
	return -1
}

// settle decides what a refusal means. A release may be too old for a query, but not if an
// older one has got it right.
func settle(answers []answer) {
	meaning := cannotRun
	for i, a := range answers {
		switch a.verdict {
		case right:
			meaning = wrong
		case refused:
			answers[i].verdict = meaning
		}
	}
}
