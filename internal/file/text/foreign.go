package text

import (
	"bytes"
	"regexp"
)

// openingTag captures the first element of an XML file, past its declaration, its comments and a namespace.
var openingTag = regexp.MustCompile(`(?is)^(?:\s*<\?.*?\?>|\s*<!--.*?-->|\s*<!doctype[^>]*>)*\s*<(?:\w+:)?(\w+)[\s>]`)

// otherGraph captures what opens GML, Pajek, DOT and node-link JSON, in that order.
var otherGraph = regexp.MustCompile(`(?i)^\s*(?:((?:(?:creator|version) .*\s*)*graph\s*\[\s)|((?:\*network.*\s*)?\*vertices\s+\d)|` +
	`((?:strict\s+)?(?:di)?graph\s*(?:\w+|"[^"]*")?\s*\{\s)|(\{\s*"(?:directed|nodes|links|edges)"\s*:))`)

// refuseForeign names a format that is not read, where a table's reader would only stumble over its first line.
func refuseForeign(src *Source, lines *Lines) error {
	const headLines = 50 // enough to get past a licence in a comment
	ahead := lines.Ahead()
	head := bytes.Join(ahead[:min(len(ahead), headLines)], []byte("\n"))
	graph := func(name, reader string) error {
		return src.Errorf("it is a graph in %s, which is not read; save its edges as a table from,to,weight, "+
			"as with networkx.to_pandas_edgelist(%s).to_csv(\"edges.csv\")", name, "networkx."+reader+"(…)")
	}
	if m := otherGraph.FindSubmatch(head); m != nil {
		for k, f := range [][2]string{{"GML", "read_gml"}, {"Pajek's format", "read_pajek"}, {"DOT", "nx_pydot.read_dot"}, {"JSON", "node_link_graph"}} {
			if m[k+1] != nil {
				return graph(f[0], f[1])
			}
		}
	}
	m := openingTag.FindSubmatch(head)
	if m == nil {
		return nil
	}
	switch root := string(bytes.ToLower(m[1])); {
	case root == "graphml":
		return graph("GraphML", "read_graphml")
	case root == "gexf":
		return graph("GEXF", "read_gexf")
	case root == "html" || bytes.HasPrefix(head, []byte("<?xml")):
		return src.Errorf("it is XML or HTML (<%s>), which is not read; save the data as CSV, a tree as Newick, or a cell as SWC", m[1])
	}
	return nil
}
