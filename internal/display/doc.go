// Package display words results and progress for a terminal.
package display
