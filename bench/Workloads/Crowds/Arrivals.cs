using System.Threading.Channels;

namespace Stm.Bench;

/// <summary>Whether parked readers are served in the order in which they came.</summary>
internal static class Arrivals
{
    private const int Readers = 200;
    private const string Heading = "served out of turn", ByReader = "Stm, Reader";

    public static Workload Workload() => new(
        "in-turn",
        "200 readers park one after another, and then 200 items are written; figures are for one reader. The count is a round's worst.",
        [
            new Managed("Channel", () =>
            {
                var channel = Channel.CreateUnbounded<int>();
                return new InTurnJob(channel.Writer, channel.Reader);
            }),
            new Managed(ByReader, () =>
            {
                var queue = new TQueue<int>();
                return new InTurnJob(queue.Writer, queue.Reader);
            }),
        ])
    {
        ItemsPerOperation = Readers,
        Extra = Heading,
        Rounds = Comparison.FewRounds,
        Targets = [new CountTarget(ByReader, Heading, series => series.Rounds.Max(round => round.Extra), Must: 0)],
    };

    private sealed class InTurnJob(ChannelWriter<int> writer, ChannelReader<int> reader) : Job
    {
        private long _whole;

        public override void Run(int operations)
        {
            (_whole, Extra) = (0, 0);
            for (var i = 0; i < operations; i++)
            {
                var reads = Arrays.Of(Readers, () => reader.ReadAsync().AsTask());
                for (var item = 0; item < Readers; item++)
                {
                    writer.TryWrite(item);
                }

                var items = Task.WhenAll(reads).Result;
                Extra = Math.Max(Extra, items.Where((item, place) => item != place).Count());
                _whole += items.Order().SequenceEqual(Enumerable.Range(0, Readers)) ? 1 : 0;
            }
        }

        public override long Answer() => _whole;
    }
}
