package trip

import (
	"slices"

	"lodm/network"
)

// pathBans lists, by link, the runs of links that may not lead into it. It is nil if there are none.
type pathBans [][][]int32

func newPathBans(net *network.Network) pathBans {
	if len(net.BannedPaths) == 0 {
		return nil
	}
	bans := make(pathBans, len(net.Links))
	for _, path := range net.BannedPaths {
		last := len(path) - 1
		bans[path[last]] = append(bans[path[last]], path[:last])
	}
	return bans
}

// forbid reports whether going on from a branch to the link next would complete a banned path. A tree holds one
// way to each link, so a dearer way onto the middle of the path, which might go on, is not tried.
func (bans pathBans) forbid(tree lineage, at, next int32) bool {
	return bans != nil && tree.endsWithAny(at, bans[next])
}

// lineage is the branches of a tree.
type lineage []branch

func (l lineage) endsWithAny(at int32, runs [][]int32) bool {
	return slices.ContainsFunc(runs, func(run []int32) bool { return l.endsWith(at, run) })
}

func (l lineage) endsWith(at int32, run []int32) bool {
	for _, link := range slices.Backward(run) {
		if at < 0 || l[at].link != link {
			return false
		}
		at = l[at].parent
	}
	return true
}
