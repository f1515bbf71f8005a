package web

import (
	"embed"
	"io/fs"
	"net/http"
	"path"

	"github.com/klauspost/compress/gzhttp"

	"lodm/internal/config"
	"lodm/result"
)

//go:embed static
var static embed.FS

// Options are what the page needs to know beside the results.
type Options struct {
	// Live says that windows keep arriving, so that the map opens following them.
	Live bool
	// Map must have passed the configuration's checks.
	Map config.Map
}

// Handler serves the map at / and the questions under /api/v1/.
func Handler(archive result.Archive, options Options) http.Handler {
	mux := http.NewServeMux()
	api{result.NewExplorer(archive), options}.register(mux)
	mux.HandleFunc("GET /{$}", serveStatic)
	mux.HandleFunc("GET /static/", serveStatic)
	return secure(options.Map, gzhttp.GzipHandler(mux))
}

// contentTypes does not rely on the host's table: browsers refuse a module that Windows calls text/plain.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

func serveStatic(w http.ResponseWriter, r *http.Request) {
	name := r.URL.Path[1:]
	if name == "" {
		name = "static/index.html"
	}
	content, err := fs.ReadFile(static, name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	send(w, r, contentTypes[path.Ext(name)], content)
}

func secure(tiles config.Map, next http.Handler) http.Handler {
	images := "'self'"
	if origin, _ := tiles.TileOrigin(); origin != "" {
		images += " " + origin
	}
	// Trusted types make the browser refuse innerHTML and its kin, so a street's name can only ever be text.
	policy := "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src " + images +
		"; base-uri 'none'; form-action 'none'; frame-ancestors 'self'; require-trusted-types-for 'script'; trusted-types 'none'"
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Referrer-Policy", "strict-origin")
		next.ServeHTTP(w, r)
	})
}
