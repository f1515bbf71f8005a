package cli

import (
	"fmt"

	"github.com/spf13/cobra"
)

// recordFlags adds --detections and, unless counts is nil, --counts. A shell expands an unquoted glob into
// arguments that follow the flag, so each argument joins the list of the last such flag before it.
func recordFlags(cmd *cobra.Command, detections, counts *[]string) {
	type mention struct {
		list       *[]string
		file       string
		argsBefore int
	}
	var mentions []mention
	add := func(name string, list *[]string) {
		cmd.Flags().Func(name, name+" `file`, glob or folder; may be repeated", func(file string) error {
			mentions = append(mentions, mention{list, file, cmd.Flags().NArg()})
			return nil
		})
	}
	add("detections", detections)
	if counts != nil {
		add("counts", counts)
	}
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) > 0 && (len(mentions) == 0 || mentions[0].argsBefore > 0) {
			return fmt.Errorf("%s follows no flag; say what it holds, as in --detections %[1]s", args[0])
		}
		for i, m := range mentions {
			end := len(args)
			if i+1 < len(mentions) {
				end = mentions[i+1].argsBefore
			}
			*m.list = append(append(*m.list, m.file), args[m.argsBefore:end]...)
		}
		return nil
	}
}
