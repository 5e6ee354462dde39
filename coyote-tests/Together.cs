namespace Stm.Coyote.Tests;

/// <summary>Runs each delegate as a task of its own, and waits for them all in a way that Coyote controls.</summary>
internal static class Together
{
    public static Task Run(params Action[] actions) => Task.WhenAll(Array.ConvertAll(actions, action => Task.Run(action)));

    public static Task RunAsync(params Func<Task>[] functions) => Task.WhenAll(Array.ConvertAll(functions, function => Task.Run(function)));
}
