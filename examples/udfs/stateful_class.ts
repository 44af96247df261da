// A class loads what it needs once for each query, and is closed when the query ends.
import { cls, fromColumns, type Series } from "../../mod.ts";

class Sentiment {
  #weights = new Map<string, number>();

  constructor(readonly lexicon: string) {}

  async init(): Promise<void> {
    this.#weights = new Map(Object.entries(await new Response(this.lexicon).json()));
    console.log("loaded the lexicon");
  }

  score(text: string): number {
    return text.split(" ").reduce((total, word) => total + (this.#weights.get(word) ?? 0), 0);
  }

  label(texts: Series<string>): string[] {
    return texts.toArray().map((text) => this.score(text) < 0 ? "unhappy" : "happy");
  }

  close(): void {
    console.log("closed");
  }
}

const makeSentiment = cls(Sentiment, {
  methods: { score: { returns: Number }, label: { returns: String, batch: true } },
});
const model = makeSentiment('{ "soft": 2, "warm": 1, "itchy": -4 }');

await fromColumns({ review: ["soft and warm", "warm but itchy"] })
  .withColumns((c) => ({ score: model.score(c.review), label: model.label(c.review) }))
  .show();
