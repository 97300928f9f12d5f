package harness

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/harness/internal/probe"
	"github.com/pgconform/pgconform/internal/engine"
	"github.com/pgconform/pgconform/internal/engine/ask"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/store/atomicfile"
	"github.com/pgconform/pgconform/internal/store/golden"
)

// Update records the expected half of the golden files at paths from the oracle, and
// returns the files that it changed. It writes none unless it can record all.
func Update(ctx context.Context, o Options, paths ...string) (changed []string, err error) {
	pairs, err := golden.Find(paths...)
	err = errors.Join(err, o.needServer())
	if err != nil {
		return nil, err
	}
	scripts := make([]*golden.Script, len(pairs))
	for i, p := range pairs {
		if p.Folder == "" {
			return nil, errors.New("the built-in corpus cannot be updated; name a folder of golden files")
		}
		scripts[i], err = p.Script()
		if err == nil {
			err = o.provideFor(scripts[i])
		}
		if err != nil {
			return nil, err
		}
	}
	server, err := engine.Open(ctx, o.oracle(), o.withLayout(engine.Config{Oracle: true, Log: o.Log, Scratch: o.Scratch, Loopback: o.loopback}))
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, server.Close()) }()
	o.log("oracle: " + server.Name + ", version " + server.Version)
	for f := range feature.OfClass(feature.Setting).All() {
		reason, err := probe.Setting(ctx, cases.Case{Expr: f.Probe(), Context: cases.Const}, probed(server))
		if reason != "" || err != nil {
			return nil, errors.Join(err, fmt.Errorf("the oracle cannot record golden files, for its %s: %s", f, reason))
		}
	}
	var files []atomicfile.File
	for i, s := range scripts {
		if needs := s.Items[0].Script; needs != nil && majorOf(server.Version) < needs.Least {
			o.log(fmt.Sprintf("%s stays as it is: it needs PostgreSQL %d or later", s.Path, needs.Least))
			continue
		}
		old, _ := os.ReadFile(pairs[i].OutPath())
		if len(old) > 0 && strings.Contains(s.Text, derivedMark) {
			o.log(s.Path + " stays as it is: the oracle may have the bug that it shows; to record it anyway, delete its .out file")
			continue
		}
		transcript, err := transcribe(ctx, server, s)
		if err != nil {
			return nil, err
		}
		if !bytes.Equal(old, transcript) {
			files, changed = append(files, atomicfile.File{Path: pairs[i].OutPath(), Content: transcript}), append(changed, pairs[i].OutPath())
		}
	}
	return changed, atomicfile.Write(files...)
}

func transcribe(ctx context.Context, server *engine.Engine, s *golden.Script) ([]byte, error) {
	answers, err := server.Answers(ctx, s.Questions())
	if err != nil {
		return nil, err
	}
	outcomes := make([]cases.Outcome, len(answers))
	for i, a := range answers {
		outcomes[i] = a.Outcome
		if unfit := s.Unfit(a.Outcome); unfit != "" {
			a.Answer = ask.Unsupported(unfit)
		}
		if a.Outcome == cases.Unsupported {
			return nil, fmt.Errorf("%s:%d: this cannot be recorded: %s", s.Path, s.Items[i].Line, a.Detail)
		}
	}
	return s.Transcript(outcomes), nil
}
