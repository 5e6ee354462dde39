namespace Stm.Bench;

/// <summary>Runs a workload's contenders in alternating rounds.</summary>
/// <param name="Rounds">How many; when null, a number that suits the workload.</param>
/// <param name="RoundTime">How long a round lasts, with up to two threads.</param>
/// <param name="Board">The router's board, if the user chose one.</param>
internal sealed record Comparison(int? Rounds, TimeSpan RoundTime, string? Board)
{
    public const int UsualRounds = 7, FewRounds = 3;

    public Outcome Run(Section section, Workload workload, IEnumerable<Contender> contenders)
    {
        var entrants = new List<Entrant>();
        try
        {
            entrants.AddRange(contenders.Select(contender => new Entrant(workload, contender, Worker.StartInfo(section, workload, contender, Board))));

            // Each of many threads has to outlast a time slice, or they would just run one after another.
            entrants.ForEach(entrant => entrant.WarmUp(RoundTime * Math.Max(1, Math.Sqrt(workload.Threads - 1))));

            var samples = entrants.ToDictionary(entrant => entrant, _ => new List<Sample>());
            for (var round = 0; round < (Rounds ?? workload.Rounds); round++)
            {
                foreach (var entrant in round % 2 == 0 ? entrants : Enumerable.Reverse(entrants))
                {
                    samples[entrant].Add(entrant.Round());
                }
            }

            return new(workload, [.. entrants.Select(entrant => workload.SeriesOf(entrant.Contender, samples[entrant]))]);
        }
        finally
        {
            entrants.ForEach(entrant => entrant.Dispose());
        }
    }
}
