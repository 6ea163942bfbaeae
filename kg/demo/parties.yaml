# Invented. Three organisations, the participants through which they act, and their roles.
Organisation:
  - {mRID: tindevik, name: Tindevik Kraft}
MarketParticipant:
  - {mRID: tindevik-trading, name: Tindevik Trading}
  - {mRID: skarvnett, name: Skarvnett}
  - {mRID: lundebors, name: Lunde Exchange}
MarketRole:
  - mRID: tindevik-brp
    name: Tindevik as balance responsible party
    type: A08
    Organisation: tindevik
    MarketParticipant: [tindevik-trading]
  - mRID: tindevik-bsp
    name: Tindevik as balancing service provider
    type: A46
    Organisation: tindevik
    MarketParticipant: [tindevik-trading]
  - mRID: lundebors-operator
    name: Lunde Exchange as market operator
    type: A11
    Organisation: lundebors
    MarketParticipant: [lundebors]
