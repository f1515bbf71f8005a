package solver

import "context"

// Uniform returns the paper's naive estimate, B/η, or B itself where η exceeds 1. It has no warm start. Its
// solutions carry the tensor model's objective for comparison, and a gap of 0, since nothing is minimised.
func Uniform() Model { return uniform{} }

type uniform struct{}

func (uniform) Solve(_ context.Context, p *Problem) (*Solution, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	s := &Solution{Cells: p.Sample(), Status: Converged}
	s.Eta, s.EtaAssumed = p.WorkingEta()
	for c := range s.Cells {
		s.Cells[c].Flow /= min(s.Eta, 1)
	}
	s.Terms, s.Unattributed = Evaluate(p, s.Cells, s.Eta, true)
	s.Objective = s.Terms.Objective(p.Weights)
	return s, nil
}

func (uniform) MarshalBinary() ([]byte, error) { return nil, nil }
func (uniform) UnmarshalBinary([]byte) error   { return nil }
