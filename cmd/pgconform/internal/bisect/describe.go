package bisect

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// describe tells the verdicts on s: in one line, and then for each major version.
func (o Options) describe(s *subject) string {
	lines := []string{s.name, "  " + summary(s.answers), ""}
	var releases []string
	for _, a := range s.answers {
		releases = append(releases, a.release)
	}
	for _, version := range byMajor(releases) {
		lines = append(lines, versionLines(s.answers[slices.Index(releases, version[0]):][:len(version)])...)
	}
	lines = append(lines, "")
	var details []string
	for _, a := range slices.Backward(s.answers) {
		if a.detail != "" && !slices.Contains(details, a.detail) {
			details, lines = append(details, a.detail), append(lines, fmt.Sprintf("  %s in %s: %s", a.verdict, a.release, a.detail))
		}
	}
	if s.golden == "" {
		lines = append(lines, fmt.Sprintf("  Assumed: %s is right. A script has no expected results, so \"wrong\" means \"unlike %[1]s\"; --right-in names another release.", o.reference()))
	}
	return strings.TrimRight(strings.Join(lines, "\n"), "\n") + "\n"
}

func (o Options) assumption() string {
	if o.All {
		return ""
	}
	return "\nAssumed: a release between two asked ones that agree is like them. For a bug that came and went between\n" +
		"them, name a release that has it with --wrong-in, or ask each release with --all.\n"
}

// objection tells why the verdicts on s are not to be relied on, or is nil.
func (o Options) objection(s *subject) error {
	if !slices.ContainsFunc(s.answers, func(a answer) bool { return a.verdict != cannotRun }) {
		return fmt.Errorf("no release that was asked can run %s; the reasons are above", s.name)
	}
	for _, a := range s.answers {
		switch named := slices.Contains(o.WrongIn, a.release); {
		case named && a.verdict == right && s.golden == "":
			return fmt.Errorf("%s gives the same in %s as in %s, which was assumed to be right; name a release without the bug with --right-in", s.name, a.release, o.reference())
		case named && a.verdict != wrong, a.release == o.RightIn && a.verdict != right:
			return fmt.Errorf("the verdict on %s in %s is %q, which is not what you said; check the file and the release", s.name, a.release, a.verdict)
		}
	}
	return nil
}

// stretches cuts answers wherever the verdict changes, or a major version was not searched.
func stretches(answers []answer) (list [][]answer) {
	start := 0
	for i, a := range answers {
		if i == len(answers)-1 || answers[i+1].verdict != a.verdict || number(major(answers[i+1].release)) > number(major(a.release))+1 {
			list, start = append(list, answers[start:i+1]), i+1
		}
	}
	return list
}

func span(stretch []answer) string {
	if len(stretch) == 1 {
		return stretch[0].release
	}
	return stretch[0].release + " to " + stretch[len(stretch)-1].release
}

// summary is such as "wrong in 17.0 to 17.12; right in 10.20 to 16.14 and 18.0 to 19.0".
func summary(answers []answer) string {
	var parts []string
	for _, v := range []verdict{wrong, right, cannotRun} {
		var spans []string
		for _, stretch := range stretches(answers) {
			if stretch[0].verdict == v {
				spans = append(spans, span(stretch))
			}
		}
		switch last := len(spans) - 1; {
		case last > 0:
			parts = append(parts, fmt.Sprintf("%s in %s and %s", v, strings.Join(spans[:last], ", "), spans[last]))
		case last == 0:
			parts = append(parts, fmt.Sprintf("%s in %s", v, spans[0]))
		case v == wrong:
			parts = append(parts, "wrong in no release that was asked")
		}
	}
	return strings.Join(parts, "; ")
}

// versionLines tell the verdicts on one major version, and how exact they are.
func versionLines(answers []answer) []string {
	var parts, asked, gaps []string
	for _, stretch := range stretches(answers) {
		parts = append(parts, fmt.Sprintf("%s in %s", stretch[0].verdict, span(stretch)))
	}
	for i, a := range answers {
		if a.asked {
			asked = append(asked, a.release)
		}
		if i > 0 && a.verdict != answers[i-1].verdict && minor(a.release) > minor(answers[i-1].release)+1 {
			gaps = append(gaps, fmt.Sprintf("      the releases between %s and %s cannot be fetched, so the change may be in one of them", answers[i-1].release, a.release))
		}
	}
	return append([]string{fmt.Sprintf("  %s  %-50s  asked %s", major(answers[0].release), strings.Join(parts, "; "), strings.Join(asked, ", "))}, gaps...)
}

func minor(release string) int { return number(strings.TrimPrefix(release, major(release)+".")) }

func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
