package main

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// list returns, in order, a line for each thing that a user's program can rely on. An addition changes no other line.
func list(packages []*types.Package) (lines []string) {
	for _, p := range packages {
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				for _, promise := range promises(object) {
					lines = append(lines, p.Name()+"."+name+promise)
				}
			}
		}
	}
	slices.Sort(lines)
	return lines
}

func promises(object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf(" const %s = %s", spell(object.Type()), object.Val().ExactString())}
	case *types.Var:
		return []string{" var " + spell(object.Type())}
	case *types.TypeName:
		return typePromises(types.Unalias(object.Type()))
	default:
		return []string{" " + spell(object.Type())}
	}
}

func typePromises(t types.Type) (lines []string) {
	if types.Comparable(t) {
		lines = append(lines, " is comparable")
	}
	switch underlying := t.Underlying().(type) {
	case *types.Interface:
		// Users implement it, so a new method is a change too.
		var methods []string
		for method := range underlying.Methods() {
			methods = append(methods, method.Name()+" "+spell(method.Type()))
		}
		return append(lines, " type interface{"+strings.Join(methods, "; ")+"}")
	case *types.Struct:
		lines = append(append(lines, " type struct"), fields(underlying)...)
	default:
		lines = append(lines, " type "+spell(underlying))
	}
	for receiver, holder := range map[string]types.Type{"value": t, "pointer": types.NewPointer(t)} {
		for method := range types.NewMethodSet(holder).Methods() {
			if method.Obj().Exported() {
				lines = append(lines, fmt.Sprintf(".%s %s method %s", method.Obj().Name(), receiver, spell(method.Type())))
			}
		}
	}
	return lines
}

// fields includes those that embedded structs bring.
func fields(s *types.Struct) (lines []string) {
	for field := range s.Fields() {
		if field.Exported() {
			lines = append(lines, fmt.Sprintf(".%s field %s", field.Name(), spell(field.Type())))
		}
		if embedded, ok := field.Type().Underlying().(*types.Struct); ok && field.Embedded() {
			lines = append(lines, fields(embedded)...)
		}
	}
	return lines
}

// spell leaves out the names of parameters, on which no caller depends.
func spell(t types.Type) string { return types.TypeString(unnamed(t), (*types.Package).Name) }

func unnamed(t types.Type) types.Type {
	signature, ok := t.(*types.Signature)
	if !ok || signature.TypeParams().Len() > 0 { // type parameters cannot be bound to a second signature
		return t
	}
	strip := func(tuple *types.Tuple) *types.Tuple {
		var stripped []*types.Var
		for v := range tuple.Variables() {
			stripped = append(stripped, types.NewParam(v.Pos(), nil, "", unnamed(v.Type())))
		}
		return types.NewTuple(stripped...)
	}
	return types.NewSignatureType(nil, nil, nil, strip(signature.Params()), strip(signature.Results()), signature.Variadic())
}
