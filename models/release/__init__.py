"""Release planning by the NPV of the business process that the software serves (Boccanera and Brodsky, ICEIS 2020).

Start with `rules`, which holds the paper's models. `registration` gives each of them its name and hooks, and the other
folders implement those hooks. docs/architecture.md says what each folder holds.
"""
