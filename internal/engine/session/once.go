package session

import (
	"errors"
	"fmt"
	"time"

	"github.com/pgconform/pgconform/internal/text/plain"
)

// onceLimit leaves a large extension the time to install itself.
const onceLimit = 2 * time.Minute

// RunOnce runs the statements that a layout has below "-- once".
func RunOnce(conn Conn, texts []string) error {
	for _, sql := range texts {
		replies, err := conn.Run([]Statement{{SQL: sql}}, onceLimit)
		if err == nil && replies[0].Failed {
			err = errors.New(replies[0].Message)
		}
		if err != nil {
			return fmt.Errorf(`%s fails: %s; mend it below "-- once", or install what it needs; to preload a library, name it in shared_preload_libraries below "-- server"`,
				plain.Cut(sql, 100), err.Error())
		}
	}
	return nil
}
