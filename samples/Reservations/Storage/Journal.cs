using Stm;

namespace Reservations;

/// <summary>Writes the box office's changes in commit order. If a write fails, the host stops.</summary>
/// <param name="write">Writes a batch whole or not at all, and returns once it is on the disk.</param>
/// <param name="saved">What an earlier run wrote.</param>
internal sealed class Journal(Action<IReadOnlyList<Change>> write, IEnumerable<Change> saved) : BackgroundService
{
    // When this many changes are waiting for the disk, further orders wait for room.
    private const int Backlog = 10_000;

    public TOutbox<Change> Outbox { get; } = new(Backlog) { Name = "journal" };

    public IEnumerable<Change> Saved => saved;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // The token would abandon what is not yet written. Completing the outbox writes it first.
        using var stopping = stoppingToken.Register(() => Atomic.Run(Outbox.Complete));
        await Outbox.RunAsync(
            (batch, _) =>
            {
                write(batch);
                return Task.CompletedTask;
            },
            CancellationToken.None);
    }
}
