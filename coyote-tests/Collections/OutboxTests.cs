using System.Threading.Channels;
using Stm.Exceptions;

namespace Stm.Coyote.Tests;

public sealed class OutboxTests
{
    [Fact]
    public void Adders_RacingTheWriter_HearOnlyOfWrittenItemsInCommitOrder() => Explorer.Run(
        async () =>
        {
            var (outbox, serial, disk) = (new TOutbox<int>(2), new TVar<int>(0), new List<int>());
            var writer = outbox.RunAsync(async (batch, _) =>
            {
                await Task.Yield();
                disk.AddRange(batch);
            });
            async Task AddAsync()
            {
                var place = await Atomic.RunAsync(tx => outbox.Add(tx, serial.Modify(tx, last => last + 1) + 1));
                await outbox.WaitUntilWrittenAsync(place);
                Assert.Contains((int)place, disk);
            }

            await Together.RunAsync(AddAsync, AddAsync, AddAsync);
            await Atomic.RunAsync(outbox.Complete);
            await writer;

            Assert.Equal(new[] { 1, 2, 3 }, disk);
        },
        new() { Schedules = 80 });

    [Fact]
    public void Writer_KilledAtAnyMoment_TellsEachAdderTheTruth() => Explorer.Run(
        async () =>
        {
            var (outbox, disk, confirmed) = (new TOutbox<int>(1), new List<int>(), new List<int>());
            var started = new TaskCompletionSource();
            var writer = Fiber.Fork(() =>
            {
                var run = outbox.RunAsync((batch, _) =>
                {
                    disk.AddRange(batch);
                    return Task.CompletedTask;
                });
                started.SetResult();
                return run;
            });
            async Task AddAsync(int item)
            {
                try
                {
                    await outbox.WaitUntilWrittenAsync(await Atomic.RunAsync(tx => outbox.Add(tx, item)));
                    confirmed.Add(item);
                }
                catch (ChannelClosedException refusal)
                {
                    Assert.IsType<ThreadKilledException>(refusal.InnerException);
                }
            }

            await started.Task;
            await Together.RunAsync(() => AddAsync(1), () => AddAsync(2), writer.CancelAsync);

            Assert.Equal(disk.Order(), confirmed.Order());
        },
        new() { Schedules = 80 });
}
