package input

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"lodm/internal/input/table"
)

var compassPoints = strings.Fields("N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW")

// compassWords turns English, German, French, Spanish, Italian and Portuguese words into letters. A bare O
// is left alone: it is east in German and west in the others.
var compassWords = strings.NewReplacer(
	"bound",
	"",
	"wards",
	"",
	"ward",
	"",
	"richtung",
	"",
	"nordeste",
	"NE",
	"noreste",
	"NE",
	"noroeste",
	"NW",
	"sudeste",
	"SE",
	"sureste",
	"SE",
	"sudoeste",
	"SW",
	"suroeste",
	"SW",
	"north",
	"N",
	"norden",
	"N",
	"norte",
	"N",
	"nord",
	"N",
	"south",
	"S",
	"sueden",
	"S",
	"suden",
	"S",
	"sued",
	"S",
	"sud",
	"S",
	"sur",
	"S",
	"sul",
	"S",
	"westen",
	"W",
	"west",
	"W",
	"ouest",
	"W",
	"oeste",
	"W",
	"ovest",
	"W",
	"east",
	"E",
	"osten",
	"E",
	"ost",
	"E",
	"leste",
	"E",
	"este",
	"E",
	"est",
	"E",
)

// remarkPattern matches what lists add to a direction: anything in brackets, and whether it leads into town.
var remarkPattern = regexp.MustCompile(
	`(?i)[(\[]([^)\]]*)[)\]]|\b(?:in|out)(?:bound)?\b|\b(?:lanes?|carriageway|approach|only)\b`,
)

// compassBearing reads a direction such as NE, SB, "Südwest", "Southbound (In)" or "Inbound (NB)".
func compassBearing(text string) (float64, bool) {
	bearing, ok := compassWord(text)
	if ok || len(text) < len("in N") || !strings.ContainsFunc(text, unicode.IsLetter) {
		return bearing, ok
	}
	bearing, ok = compassWord(remarkPattern.ReplaceAllString(text, ""))
	if ok {
		return bearing, true
	}
	return compassWord(remarkPattern.ReplaceAllString(text, "$1"))
}

var twoWayWords = strings.Fields("both bothdirections bothways twoway 2way bidirectional combined beide " +
	"beiderichtungen querschnitt deuxsens doublesens ambos ambossentidos")

// isTwoWay reads a word for both directions, or two opposite ones as in NB/SB.
func isTwoWay(text string) bool {
	if slices.Contains(twoWayWords, table.Fold(text)) {
		return true
	}
	halves := strings.FieldsFunc(
		strings.ReplaceAll(text, " and ", "&"),
		func(r rune) bool { return strings.ContainsRune("/&+", r) },
	)
	if len(halves) != 2 {
		return false
	}
	first, firstOK := compassWord(halves[0])
	second, secondOK := compassWord(halves[1])
	return firstOK && secondOK && angleBetween(first, second) == 180
}

func compassWord(text string) (float64, bool) {
	letters := strings.TrimSuffix(strings.ToUpper(compassWords.Replace(table.Fold(text))), "B")
	point := slices.Index(compassPoints, letters)
	return float64(point) * 360 / float64(len(compassPoints)), point >= 0
}

// compassPoint names the nearest of the eight main directions.
func compassPoint(bearing float64) string { return compassPoints[int(math.Round(bearing/45))%8*2] }

func angleBetween(a, b float64) float64 { return math.Abs(math.Remainder(a-b, 360)) }
