package bisect

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

var letters = map[rune]verdict{'w': wrong, 'r': right, 'c': cannotRun, '?': refused}

// history has a letter for each of the releases 17.0, 17.1 and so on, and a space before the next major version.
func history(text string) (answers []answer) {
	for i, version := range strings.Split(text, " ") {
		for j, letter := range version {
			if letter != '-' {
				answers = append(answers, answer{release: fmt.Sprintf("%d.%d", 17+i, j), verdict: letters[letter]})
			}
		}
	}
	return answers
}

func sameVerdicts(a, b []answer) bool {
	return slices.EqualFunc(a, b, func(a, b answer) bool { return a.release == b.release && a.verdict == b.verdict })
}

func TestSearch(t *testing.T) {
	for _, test := range []struct {
		name, truth, also, want string
		asks                    int
	}{
		{name: "one release", truth: "w", want: "w", asks: 1},
		{name: "no change", truth: "rrrrrrrrr", want: "rrrrrrrrr", asks: 2},
		{name: "fixed at once", truth: "wrrrrrrrr", want: "wrrrrrrrr", asks: 5},
		{name: "fixed midway", truth: "wwwwwwrrr", want: "wwwwwwrrr", asks: 5},
		{name: "broken at last", truth: "rrrrrrrrw", want: "rrrrrrrrw", asks: 5},
		{name: "two changes", truth: "ccwwwwrrr", want: "ccwwwwrrr", asks: 7},
		{name: "came and went unseen", truth: "rrrwwrrrr", want: "rrrrrrrrr", asks: 2},
		{name: "came and went, with a hint", truth: "rrrwwrrrr", also: "17.3", want: "rrrwwrrrr", asks: 7},
		{name: "a hint about another version", truth: "rrr", also: "16.1", want: "rrr", asks: 2},
	} {
		truth, asks := history(test.truth), 0
		var releases []string
		for _, a := range truth {
			releases = append(releases, a.release)
		}
		got, err := search(releases, []string{test.also}, func(release string) (verdict, string, error) {
			asks++
			return truth[slices.Index(releases, release)].verdict, "", nil
		})
		if err != nil || !sameVerdicts(got, history(test.want)) || asks != test.asks {
			t.Errorf("%s: %v, %v, after %d questions", test.name, got, err, asks)
		}
	}
}

func TestSearchTakesNoFailureForAVerdict(t *testing.T) {
	failure := errors.New("no network")
	_, err := search([]string{"17.0"}, nil, func(string) (verdict, string, error) { return "", "", failure })
	if !errors.Is(err, failure) {
		t.Error(err)
	}
}

func TestSettle(t *testing.T) {
	for before, after := range map[string]string{"?? rr": "cc rr", "rr ??": "rr ww", "?r? c": "crw c"} {
		got := history(before)
		settle(got)
		if !sameVerdicts(got, history(after)) {
			t.Errorf("%s: %v", before, got)
		}
	}
}

func TestSummary(t *testing.T) {
	for text, want := range map[string]string{
		"rr ww rr":    "wrong in 18.0 to 18.1; right in 17.0 to 17.1 and 19.0 to 19.1",
		"cw wr wr wr": "wrong in 17.1 to 18.0, 19.0 and 20.0; right in 18.1, 19.1 and 20.1; cannot run in 17.0",
		"rr rr":       "wrong in no release that was asked; right in 17.0 to 18.1",
		"ww -- ww":    "wrong in 17.0 to 17.1 and 19.0 to 19.1",
	} {
		if got := summary(history(text)); got != want {
			t.Errorf("%s: %s", text, got)
		}
	}
}

func TestAChangeNextToAMissingReleaseIsPointedOut(t *testing.T) {
	for text, want := range map[string]bool{"ww-rr": true, "w-wrr": false} {
		lines := strings.Join(versionLines(history(text)), "\n")
		if strings.Contains(lines, "between 17.1 and 17.3 cannot be fetched") != want {
			t.Errorf("%s: %s", text, lines)
		}
	}
}

func TestObjection(t *testing.T) {
	for _, test := range []struct {
		o                     Options
		golden, history, want string
	}{
		{o: Options{WrongIn: []string{"17.0"}, RightIn: "17.1"}, history: "wr", want: "<nil>"},
		{history: "cc", want: "no release that was asked can run"},
		{o: Options{WrongIn: []string{"17.1"}}, history: "wr", want: "name a release without the bug"},
		{o: Options{WrongIn: []string{"17.1"}}, golden: "a.sql", history: "wr", want: "not what you said"},
		{o: Options{RightIn: "17.0"}, golden: "a.sql", history: "wr", want: "not what you said"},
	} {
		got := test.o.objection(&subject{golden: test.golden, answers: history(test.history)})
		if !strings.Contains(fmt.Sprint(got), test.want) {
			t.Errorf("%+v: %v", test, got)
		}
	}
}
