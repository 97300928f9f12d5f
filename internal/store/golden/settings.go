package golden

import (
	"strings"

	"github.com/pgconform/pgconform/internal/serverconfig"
)

const settingMark = "needs a server with "

// SettingComments returns the comments by which a file says what settings its server must have.
func SettingComments(settings []serverconfig.Setting) (comments []string) {
	for _, s := range settings {
		comments = append(comments, settingMark+s.String())
	}
	return comments
}

// Settings reads those comments.
func (s *Script) Settings() (settings []serverconfig.Setting, err error) {
	for i, line := range strings.Split(s.Text, "\n") {
		text, marked := strings.CutPrefix(line, "-- "+settingMark)
		if !marked || !strings.Contains(text, " = ") {
			continue
		}
		setting, err := serverconfig.Parse(text)
		if err != nil {
			return nil, s.fault(i+1, err.Error())
		}
		settings = append(settings, setting)
	}
	return settings, nil
}
