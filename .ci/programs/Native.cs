using System.Runtime.CompilerServices;
using Stm;
using Stm.Effects;
using Stm.Exceptions;
using Counter = Stm.Effects.StateT<int, Stm.Effects.IO>;

var queue = new TQueue<int>();
var received = new TVar<int>(0);
var released = false;

var worker = Fiber.Fork(() => Cleanup.FinallyAsync(
    async () =>
    {
        while (true)
        {
            await Atomic.RunAsync(tx => received.Write(tx, queue.Dequeue(tx)));
        }
    },
    () => Task.FromResult(released = true)));

Atomic.Run(tx => queue.Enqueue(tx, 42));
await Atomic.RunAsync(tx => tx.Check(received.Read(tx) != 0));
await worker.CancelAsync();

var increment =
    from count in Counter.Get
    from _ in Counter.Put(count + 1)
    select count;
var (_, state) = await increment.Catch((IOException _) => Counter.Pure(0)).RunState(received.Value).RunAsync();

Console.WriteLine($"native: {!RuntimeFeature.IsDynamicCodeSupported}, received: {received.Value}, released: {released}, state: {state}");
