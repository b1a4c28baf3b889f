package console

func identityPage(v *visit) *page {
	return &page{Title: "My identity", Cards: []card{{
		Facts: []fact{
			{"User ID", text(number(v.me.UserID))}, {"Display name", text(v.me.DisplayName)}, {"Email", text(v.me.Email)},
			{"Role", pill(string(v.me.Role))}, {"Source", text(v.me.Source)},
		},
		Actions: []action{{Label: "Sign out", Post: "/logout"}},
	}}}
}
