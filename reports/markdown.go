package reports

import (
	"fmt"
	"io"
	"strings"

	"github.com/pgconform/pgconform/harness"
	"github.com/pgconform/pgconform/internal/text/plain"
)

// markdownLimit lets two reports, of replay and of fuzz, share the 1 MiB that GitHub
// allows the summary of one step.
const markdownLimit = 500 << 10

// Markdown writes a job summary.
func Markdown(w io.Writer, r *harness.Result) error {
	var findings []string
	leading, inherited := listed(r)
	for i, f := range leading {
		heading, body := described(r, f)
		findings = append(findings, fmt.Sprintf("\n### %d. %s\n\n%s", i+1, prose(heading), fenced(body)))
	}
	for i, f := range inherited {
		line := bullets([]fact{{Name: heritage(r, f), Text: gist(r, f)}})[0]
		if i == 0 {
			line = "\n### Inherited from " + prose(stockTitle(r)) + "\n\n" + line
		}
		findings = append(findings, line)
	}
	head := fmt.Sprintf("## pgconform %s\n\n**%s**\n\n", prose(plain.Cut(r.Command, 100)), prose(plain.Cut(verdict(r), 2000)))
	head += joinWithin(markdownLimit/8, bullets(facts(r)), "lines")
	tail := joinWithin(markdownLimit/8, bullets(leftOut(r)), "lines")
	if tail != "" {
		tail = "\n### Left out\n\n" + tail
	}
	_, err := io.WriteString(w, head+joinWithin(markdownLimit-len(head)-len(tail), findings, "findings")+tail)
	return err
}

func bullets(list []fact) []string {
	var lines []string
	for _, f := range list {
		lines = append(lines, fmt.Sprintf("- **%s:** %s\n", prose(f.Name), prose(f.Text)))
	}
	return lines
}

// joinWithin joins as many parts as fit in size bytes, and says how many are left.
func joinWithin(size int, parts []string, noun string) string {
	var b strings.Builder
	for i, part := range parts {
		if b.Len()+len(part) > size {
			fmt.Fprintf(&b, "\nThe other %d %s are in the JSON and HTML reports.\n", len(parts)-i, noun)
			break
		}
		b.WriteString(part)
	}
	return b.String()
}

// prose turns into entities whatever could start markup, a link, a mention or a formula.
func prose(text string) string {
	var b strings.Builder
	text = plain.Line(text)
	for i, r := range text {
		if strings.ContainsRune("\\`*_[]<>&|~#!@$", r) || r == ':' && !strings.HasPrefix(text[i:], ": ") || r == '.' && strings.HasSuffix(text[:i], "www") {
			fmt.Fprintf(&b, "&#%d;", r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// fenced uses a fence longer than any run of backticks in text.
func fenced(text string) string {
	fence := "```"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	return fence + "text\n" + text + "\n" + fence + "\n"
}
