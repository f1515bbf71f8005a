package network

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"runtime"
	"slices"

	"github.com/paulmach/osm"
	"github.com/paulmach/osm/osmpbf"
	"google.golang.org/protobuf/encoding/protowire"
)

func (e *elements) readPBF(r *bufio.Reader) error {
	if err := requireDenseNodes(r); err != nil {
		return err
	}
	scanner := osmpbf.New(context.Background(), r, runtime.GOMAXPROCS(0))
	defer scanner.Close() //nolint:errcheck // It only stops the decoders, and returns nil.
	for scanner.Scan() {
		switch element := scanner.Object().(type) {
		case *osm.Node:
			e.addNode(element)
		case *osm.Way:
			e.addWay(element)
		case *osm.Relation:
			e.addRelation(element)
		}
	}
	if err := scanner.Err(); err != nil {
		return damaged(err)
	}
	return nil
}

// requireDenseNodes refuses the rare PBF file with plain nodes, on which osmpbf panics in a goroutine of
// its own. It shows the library the header block alone, as it starts on the data as soon as it has any.
func requireDenseNodes(r *bufio.Reader) error {
	head, _ := r.Peek(r.Size()) // A short file is not an error, and any other shows when it is read.
	size := headerBlockSize(head)
	if size > uint64(len(head)) {
		return nil
	}
	scanner := osmpbf.New(context.Background(), bytes.NewReader(head[:size]), 1)
	defer scanner.Close() //nolint:errcheck // As in readPBF.
	header, err := scanner.Header()
	if err != nil {
		return damaged(err)
	}
	if header == nil || !slices.Contains(header.RequiredFeatures, "DenseNodes") {
		return errors.New("the map is PBF without dense nodes; rewrite it with `osmium cat map.osm.pbf -o dense.osm.pbf`")
	}
	return nil
}

// headerBlockSize adds up a file's first block: a 4-byte length, a BlobHeader of that length, and a blob
// of the size that the BlobHeader gives.
func headerBlockSize(head []byte) uint64 {
	const datasizeField = 3
	size := 4 + uint64(binary.BigEndian.Uint32(head))
	for fields := head[4:min(size, uint64(len(head)))]; len(fields) > 0; {
		number, _, length := protowire.ConsumeField(fields)
		if length < 0 {
			break
		}
		if number == datasizeField {
			datasize, _ := protowire.ConsumeVarint(fields[1:])
			return size + datasize
		}
		fields = fields[length:]
	}
	return size
}
