package harness

import (
	"slices"

	"github.com/pgconform/pgconform/harness/internal/baseline"
)

// defaultPacks is how many bytes the cases of a baseline take at most, unless the user asks for
// a number. In base64, and with the verdicts and the known faults, the file stays under 2 MB.
const defaultPacks = 1_200_000

// runRecorder pins generated cases.
type runRecorder struct {
	source   *source
	options  Options
	oracle   string // its version
	setup    []string
	packs    []baseline.Pack
	packed   int64 // cases
	asked    int64
	verdicts baseline.Verdicts
}

// startRecording makes s record its verdicts. If the baseline has stored the cases of the same
// run, those are asked again, so that only verdicts change in the file.
func (s *source) startRecording(o Options, sides engines, old *baseline.Pin) error {
	r := &runRecorder{source: s, options: o, oracle: sides.oracle.Version, setup: s.generator.Setup()}
	s.recorder = r
	switch {
	case old != nil && old.Packs != nil && old.Matches(s.seed, o.choice()) && old.Cases == s.requested && slices.Equal(old.LeftOut, s.support.Names()):
		r.setup, r.packs, r.packed = old.Setup, old.Packs, old.Cases
		return s.takeStored(o, old)
	case o.Cases == 0 && o.Duration == 0:
		for size := 0; r.packed < s.requested; {
			r.pack(min(s.requested, r.packed+baseline.PackSize))
			size += len(r.packs[len(r.packs)-1])
			if size+size/len(r.packs) > defaultPacks {
				s.requested = r.packed
			}
		}
		s.take(o.shard(), s.at)
	}
	return nil
}

// pack packs the cases up to a number.
func (r *runRecorder) pack(end int64) {
	for r.packed < end {
		var list []baseline.Stored
		for ; r.packed < end && len(list) < baseline.PackSize; r.packed++ {
			c, cell := r.source.at(r.packed)
			list = append(list, baseline.Stored{Case: c, Cell: r.source.cells[cell]})
		}
		r.packs = append(r.packs, baseline.NewPack(list))
	}
}

func (r *runRecorder) record(number int64, v baseline.Verdict) {
	r.asked++
	r.verdicts.Set(number, v)
}

// pin keeps the old verdicts of the cases that were not asked, so shards can record in turn.
func (r *runRecorder) pin(file *baseline.File) {
	s := r.source
	if r.asked == s.size && int64(len(r.verdicts)) < s.requested { // the last cases are another shard's
		r.verdicts.Set(s.requested-1, baseline.NotAsked)
	}
	count := int64(len(r.verdicts))
	r.pack(count)
	packs := r.packs[:(count+baseline.PackSize-1)/baseline.PackSize]
	pin := &baseline.Pin{
		Seed: s.seed, Cases: count, Oracle: r.oracle, Choice: r.options.choice(), Contexts: s.support.Contexts, LeftOut: s.support.Names(),
		Verdicts: r.verdicts, Setup: r.setup, Packs: packs, Digest: baseline.DigestOf(r.setup, packs),
	}
	if old := file.Fuzz; old != nil && old.Digest == pin.Digest && old.Cases == count {
		for number, v := range pin.Verdicts {
			if v == baseline.NotAsked {
				pin.Verdicts[number] = old.Verdicts[number]
			}
		}
	}
	file.Fuzz, file.Run, file.LeftOut = pin, nil, nil
}
