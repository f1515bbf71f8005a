package config

import (
	"encoding"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"
)

const nullTag = "!!null"

// decoder overlays YAML on a value. The library's own decoding cannot name the key of a fault, nor give
// list items their defaults.
//
// A type may implement setDefaults, called on each new list item or pointer, encoding.TextUnmarshaler,
// or shorthand, which lets a scalar stand for a whole section.
type decoder struct {
	dir string
}

type defaulter interface{ setDefaults() }

// shorthander names the key that a bare scalar sets.
type shorthander interface{ shorthand() string }

func (d decoder) decode(node *yaml.Node, v reflect.Value, f faults) {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	if node.ShortTag() == nullTag {
		return
	}
	if _, isText := v.Addr().Interface().(encoding.TextUnmarshaler); isText {
		d.scalar(node, v, f)
		return
	}
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(fresh(v.Type().Elem()).Addr())
		d.decode(node, v.Elem(), f)
	case reflect.Struct:
		d.section(node, v, f)
	case reflect.Slice:
		d.list(node, v, f)
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		eachKey(node, f, func(key string, value *yaml.Node) {
			item := fresh(v.Type().Elem())
			d.decode(value, item, f.in(key))
			v.SetMapIndex(reflect.ValueOf(key).Convert(v.Type().Key()), item)
		})
	default:
		d.scalar(node, v, f)
	}
}

func fresh(t reflect.Type) reflect.Value {
	v := reflect.New(t)
	if item, ok := v.Interface().(defaulter); ok {
		item.setDefaults()
	}
	return v.Elem()
}

func (d decoder) section(node *yaml.Node, v reflect.Value, f faults) {
	fields := fieldsOf(v)
	if short, ok := v.Addr().Interface().(shorthander); ok && node.Kind == yaml.ScalarNode {
		d.decode(node, fields[short.shorthand()], f)
		return
	}
	eachKey(node, f, func(key string, value *yaml.Node) {
		if field, ok := fields[key]; ok {
			d.decode(value, field, f.in(key))
		} else {
			f.add(key, "unknown key; %s", suggest(key, slices.Sorted(maps.Keys(fields))))
		}
	})
}

func fieldsOf(v reflect.Value) map[string]reflect.Value {
	fields := map[string]reflect.Value{}
	for i := range v.NumField() {
		switch key := v.Type().Field(i).Tag.Get("yaml"); key {
		case "", "-":
		case ",inline":
			maps.Copy(fields, fieldsOf(v.Field(i)))
		default:
			fields[key] = v.Field(i)
		}
	}
	return fields
}

func eachKey(node *yaml.Node, f faults, visit func(key string, value *yaml.Node)) {
	if node.Kind != yaml.MappingNode {
		f.add("", "expected keys and values, as in `key: value`")
		return
	}
	for pair := range slices.Chunk(node.Content, 2) {
		key := pair[0].Value
		if first, twice := f.file.lines[f.in(key).key]; twice {
			f.add(key, "set on line %d and again on line %d; keep one", first, pair[0].Line)
			continue
		}
		f.file.lines[f.in(key).key] = pair[0].Line
		visit(key, pair[1])
	}
}

// list takes a single value as a list of one.
func (d decoder) list(node *yaml.Node, v reflect.Value, f faults) {
	items := node.Content
	if node.Kind != yaml.SequenceNode {
		items = []*yaml.Node{node}
	}
	v.Set(reflect.MakeSlice(v.Type(), 0, len(items)))
	for i, node := range items {
		item, f := fresh(v.Type().Elem()), f.in(fmt.Sprintf("[%d]", i))
		f.file.lines[f.key] = node.Line
		d.decode(node, item, f)
		v.Set(reflect.Append(v, item))
	}
}

func (d decoder) scalar(node *yaml.Node, v reflect.Value, f faults) {
	if node.Kind != yaml.ScalarNode {
		f.add("", "expected a single value")
		return
	}
	switch target := v.Addr().Interface().(type) {
	case *Path:
		*target = resolve(d.dir, Path(node.Value))
	case *time.Duration:
		var err error
		if *target, err = parseDuration(node.Value); err != nil {
			f.add("", "%q is not a duration; give a unit, as in 90s, 15m, 3h or 30d", node.Value)
		}
	case encoding.TextUnmarshaler:
		if err := target.UnmarshalText([]byte(node.Value)); err != nil {
			f.add("", "%v", err)
		}
	default:
		fractional := node.ShortTag() == "!!float" && (v.CanInt() || v.CanUint())
		if fractional || node.Decode(target) != nil {
			f.add("", "%q is not %s", node.Value, expected(v))
		}
	}
}

func expected(v reflect.Value) string {
	switch {
	case v.Kind() == reflect.Bool:
		return "true or false"
	case v.CanFloat():
		return "a number"
	default:
		return "a whole number"
	}
}

var daysPattern = regexp.MustCompile(`^\d{1,5}d$`)

// parseDuration adds days to Go's units.
func parseDuration(text string) (time.Duration, error) {
	if !daysPattern.MatchString(text) {
		return time.ParseDuration(text)
	}
	days, err := strconv.Atoi(strings.TrimSuffix(text, "d"))
	return time.Duration(days) * 24 * time.Hour, err
}
