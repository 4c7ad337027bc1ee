package fault

import "reflect"

// AsTwin serves as the As method of an error type that package tqs declares again, field for field, so that its
// documentation shows the fields. With it errors.As finds the public type, however deep the internal one is wrapped.
func AsTwin(err error, target any) bool {
	from, to := reflect.ValueOf(err), reflect.ValueOf(target).Elem()
	if !from.CanConvert(to.Type()) {
		return false
	}
	to.Set(from.Convert(to.Type()))
	return true
}
