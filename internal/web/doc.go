// Package web serves the map and the HTTP routes of the questions, from any [result.Archive].
//
// The page is plain ES modules under static, embedded as they are. It loads nothing from elsewhere except
// tiles, if they are configured, and its content security policy holds it to that. Every address in it is
// relative, so it also works under a proxy's path prefix. Access control is left to package ops.
package web
