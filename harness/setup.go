package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/generators"
	"github.com/pgconform/pgconform/internal/engine"
	"github.com/pgconform/pgconform/oracle"
)

func newRun(command string, o Options) *run {
	r := &run{Options: o, result: &Result{Format: ReportFormat, Command: command, Seed: o.Seed, Only: o.Only, Skip: o.Skip, Outcomes: map[string]int64{}}}
	r.Workers = cmp.Or(o.Workers, min(runtime.GOMAXPROCS(0), 32))
	r.result.Shard, r.result.Shards = max(1, o.Shard), max(1, o.Shards)
	r.triage.groups = map[string]*group{}
	r.engineSessions = o.Workers
	return r
}

func oracleSpec(o Options) string { return cmp.Or(o.Oracle, oracle.Default()) }

func needServer(o Options) error {
	if spec := oracleSpec(o); spec == "impl" || strings.HasPrefix(spec, "mutant:") {
		return fmt.Errorf("expected answers come from a server only, and %s is none", spec)
	}
	return nil
}

// validate finds the mistakes that need no engine, before one is started.
func (r *run) validate() (err error) {
	switch {
	case r.Cases < 0 || r.Duration < 0 || r.Timeout < 0 || r.Workers < 0:
		return errors.New("the cases, duration, timeout and workers cannot be negative")
	case r.Shard < 0 || r.Shard > r.Shards || r.Shard == 0 && r.Shards > 0:
		return fmt.Errorf("there is no shard %d/%d; shards count from 1", r.Shard, r.Shards)
	case r.UpdateKnown && r.Known == "":
		return errors.New("--update-known needs --known FILE")
	}
	for _, kind := range r.FailOn {
		if !slices.Contains(kinds, kind) {
			return fmt.Errorf("there is no kind %q; use wrong-value, rejects-valid, accepts-invalid, wrong-error, crash or timeout", kind)
		}
	}
	if r.generator, err = newGenerator(generators.Selection{Contexts: r.Contexts, Only: r.Only, Skip: r.Skip}); err != nil {
		return err
	}
	r.baseline, err = readBaseline(r.Known, r.UpdateKnown)
	return err
}

// open starts the target first, as a mistake in its name is the likelier.
func (r *run) open(ctx context.Context) (err error) {
	config := engine.Config{Sessions: r.Workers, Timeout: r.Timeout, Log: r.Log, Oracle: r.result.Command == "verify"}
	if r.Engine != nil {
		config.Sessions = r.engineSessions
		r.target = engine.Wrap(fmt.Sprintf("%T", r.Engine), r.Engine.Eval, config)
	} else if r.target, err = engine.Open(ctx, cmp.Or(r.Target, "impl"), config); err != nil {
		return err
	}
	r.result.Target, r.result.TargetVersion = r.target.Name, r.target.Version
	if r.result.replays() {
		return nil
	}
	config.Oracle, config.Sessions = true, r.Workers
	if r.oracle, err = engine.Open(ctx, oracleSpec(r.Options), config); err != nil {
		return err
	}
	r.result.Oracle, r.result.OracleVersion = r.oracle.Name, r.oracle.Version
	r.log("oracle: " + r.oracle.Name + ", " + r.result.OracleTitle())
	if !strings.HasPrefix(r.oracle.Version, "10.") {
		r.result.note("the oracle is %s, not PostgreSQL 10", r.result.OracleTitle())
	}
	return nil
}

func (r *run) close() {
	for _, e := range []*engine.Engine{r.target, r.oracle} {
		if e == nil {
			continue
		}
		if err := e.Close(); err != nil {
			r.result.note("%s: %v", e.Name, err)
		}
	}
}

// grace is how long shrinking goes on after an interrupt, so that what has been found gets stored.
const grace = 3 * time.Second

func (r *run) perform(ctx context.Context, prepare func(context.Context) (source, error)) (*Result, error) {
	if err := r.validate(); err != nil {
		return nil, err
	}
	defer r.close()
	if err := r.open(ctx); err != nil {
		return nil, err
	}
	from, err := prepare(ctx)
	if err == nil {
		err = r.reviewBaseline(ctx)
	}
	if err != nil {
		return nil, err
	}
	r.triage.shrinks.SetLimit(r.Workers)
	lingering, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })()
	err = cmp.Or(r.loop(ctx, lingering, from), r.triage.shrinks.Wait())
	err = cmp.Or(err, r.sortAside(lingering), ctx.Err())
	r.result.ElapsedSeconds = time.Since(r.started).Seconds()
	return r.result, r.conclude(err)
}

// conclude stores what the run has found, even if it was cut short.
func (r *run) conclude(cause error) error {
	result := r.result
	r.hazards.report(result)
	result.Groups, result.Samples = r.triage.export()
	result.gather()
	failure, isFailure := errors.AsType[*engine.Failure](cause)
	switch {
	case errors.Is(cause, context.Canceled):
		result.Stopped = "interrupted"
	case isFailure && !failure.Oracle, errors.Is(cause, errTooManyStrikes):
		result.Stopped = cause.Error()
	case cause != nil:
		result.Error = cause.Error()
	}
	err := r.store()
	if cause == nil && r.UpdateKnown && result.Agreed+result.Diverged > 0 {
		err = errors.Join(err, r.updateBaseline())
	}
	if err != nil {
		result.Error = strings.TrimSpace(result.Error + "\n" + err.Error())
	}
	if result.Error == "" && result.Stopped == "" && result.Agreed+result.Diverged == 0 {
		result.Error = errNothingCompared.Error()
	}
	switch {
	case result.Error != "":
		return errors.New(result.Error)
	case result.Stopped != "":
		return cause
	}
	return nil
}

func defaultContexts(target *engine.Engine) []cases.Context {
	if target.External {
		return cases.Contexts()
	}
	return []cases.Context{cmp.Or(target.Context, cases.Const)}
}
