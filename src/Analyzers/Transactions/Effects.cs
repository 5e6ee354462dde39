namespace Stm.Analyzers;

/// <summary>Finds I/O (STM001), and locks and blocking waits (STM002), in a transaction.</summary>
internal static class Effects
{
    private static readonly MemberSet InputOutput = new(
        "System.Console: Write* Read* Clear Beep",
        "System.Environment: Exit SetEnvironmentVariable",
        "System.IO.File: *",
        "System.IO.Directory: Create* Delete Enumerate* Exists GetDirectories GetFile* Move Set*",
        "System.IO.FileSystemInfo: Append* CopyTo Create* Delete Enumerate* GetDirectories GetFile* MoveTo Open* Replace",
        "System.IO.RandomAccess: *",
        "System.Net.Dns: GetHost*",
        "System.Net.Http.HttpMessageInvoker: Send* GetAsync GetByteArrayAsync GetStreamAsync GetStringAsync Post* Put* Patch* Delete*",
        "System.Net.Http.Json.HttpClientJsonExtensions: *",
        "System.Net.Sockets.Socket: Accept* Connect* Send* Receive*",
        "System.Net.Sockets.TcpClient: Connect*",
        "System.Net.Sockets.UdpClient: Send* Receive*",
        "System.Net.WebSockets.WebSocket: Connect* Send* Receive* Close*",
        "System.Data.Common.DbConnection: Open* BeginTransaction*",
        "System.Data.Common.DbCommand: Execute*",
        "System.Data.Common.DbTransaction: Commit* Rollback*",
        "System.Data.IDbCommand: Execute*",
        "System.Diagnostics.Process: Start Kill",
        "System.Diagnostics.Trace: Write* Trace*",
        "Microsoft.EntityFrameworkCore.DbContext: SaveChanges*",
        "Microsoft.Extensions.Logging.ILogger: Log",
        "Microsoft.Extensions.Logging.LoggerExtensions: Log*",
        "System.Threading.Thread: Start",
        "System.Threading.ThreadPool: Queue* UnsafeQueue*",
        "System.Threading.Tasks.Task: Run",
        "System.Threading.Tasks.TaskFactory: StartNew",
        $"{Symbols.Fiber}: Fork*",
        "Stm.Exceptions.FiberScope: Fork Cancel");

    private static readonly MemberSet Streaming = new(
        "System.IO.Stream: Read* Write* Flush* CopyTo*",
        "System.IO.TextReader: Read*",
        "System.IO.TextWriter: Write* Flush*",
        "System.IO.BinaryReader: Read*",
        "System.IO.BinaryWriter: Write* Flush");

    private static readonly MemberSet Blocking = new(
        "System.Threading.Monitor: Enter TryEnter Wait",
        "System.Threading.Lock: Enter* TryEnter",
        "System.Threading.SpinLock: Enter TryEnter",
        "System.Threading.ReaderWriterLockSlim: Enter* TryEnter*",
        "System.Threading.ReaderWriterLock: Acquire*",
        "System.Threading.SemaphoreSlim: Wait*",
        "System.Threading.WaitHandle: Wait* SignalAndWait",
        "System.Threading.ManualResetEventSlim: Wait",
        "System.Threading.CountdownEvent: Wait",
        "System.Threading.Barrier: SignalAndWait",
        "System.Threading.SpinWait: SpinUntil",
        "System.Threading.Thread: Sleep Join",
        "System.Diagnostics.Process: WaitForExit",
        "System.Collections.Concurrent.BlockingCollection: Take* GetConsumingEnumerable",
        "Stm.Effects.IOExtensions: RunBlocking",
        $"{Symbols.MVar}: Take Read Put");

    private static readonly MemberSet TaskWaits = new(
        "System.Threading.Tasks.Task: Wait WaitAll WaitAny Result",
        "System.Threading.Tasks.ValueTask: Result",
        "System.Runtime.CompilerServices.TaskAwaiter: GetResult",
        "System.Runtime.CompilerServices.ValueTaskAwaiter: GetResult",
        "System.Runtime.CompilerServices.ConfiguredTaskAwaiter: GetResult",
        "System.Runtime.CompilerServices.ConfiguredValueTaskAwaiter: GetResult");

    private static readonly MemberSet CompletionTests = new(
        "System.Threading.Tasks.Task: IsCompleted* Status",
        "System.Threading.Tasks.ValueTask: IsCompleted*");

    public static Finding? Find(IOperation operation, Transaction transaction) => operation switch
    {
        ILockOperation => new(Rules.Blocking, operation, "lock"),
        IObjectCreationOperation { Constructor: { } constructor } when OpensFile(constructor) => new(Rules.InputOutput, operation, constructor.ShortName()),
        IPropertyReferenceOperation read when Blocks(read.Property, transaction) => new(Rules.Blocking, read, read.Property.ShortName()),
        _ => Call.Of(operation) switch
        {
            { Method.MethodKind: MethodKind.DelegateInvoke, Receiver: IEventReferenceOperation raised } =>
                new(Rules.InputOutput, operation, raised.Event.ShortName(), raised.Instance is { } source && transaction.IsCallee ? transaction.OwnerOfObject(source) : Owner.Outside),
            { Method: var method } when InputOutput.Contains(method) || IsGeneratedLogger(method) || StartsAsynchronousWork(method) =>
                new(Rules.InputOutput, operation, method.ShortName()),
            { Method: var method, Receiver: { } stream } when Streaming.Contains(method) => new(Rules.InputOutput, operation, method.ShortName(), OwnerOfStream(stream, transaction)),
            { Method: var method } when Blocks(method, transaction) => new(Rules.Blocking, operation, method.ShortName()),
            _ => null,
        },
    };

    private static bool OpensFile(IMethodSymbol constructor) =>
        constructor.Namespace() == "System.IO" && constructor.Parameters.FirstOrDefault()?.Name == "path"
        && constructor.ContainingType.Name is "FileStream" or "StreamReader" or "StreamWriter";

    // A stream that the transaction made is in memory, or else it was reported where it was opened.
    private static Owner OwnerOfStream(IOperation stream, Transaction transaction) => transaction.OwnerOfObject(stream) switch
    {
        var owner and (Owner.Unknown or >= Owner.This) when transaction.IsCallee || stream.Type?.Name is "MemoryStream" or "StringReader" or "StringWriter" => owner,
        Owner.Attempt => Owner.Attempt,
        _ => Owner.Outside,
    };

    private static bool IsGeneratedLogger(IMethodSymbol method) =>
        method.HasAttribute("Microsoft.Extensions.Logging.LoggerMessageAttribute");

    // The framework's methods are judged by the tables above, and those of Stm itself by other rules.
    private static bool StartsAsynchronousWork(IMethodSymbol method) =>
        (method.IsAsync || (method.Name.EndsWith("Async", StringComparison.Ordinal) && method.ReturnType.Namespace() == "System.Threading.Tasks"))
        && method.Namespace().Split('.')[0] != "System" && method.ContainingAssembly?.Name != "Stm" && !method.TakesTx();

    // Code that asks whether a task has completed is taken to fetch its result only when it has.
    private static bool Blocks(ISymbol member, Transaction transaction) =>
        Blocking.Contains(member)
        || (TaskWaits.Contains(member)
            && !transaction.Body.Node.Descendants().OfType<IPropertyReferenceOperation>().Any(read => CompletionTests.Contains(read.Property)));
}
