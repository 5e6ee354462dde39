using Router;
using Spectre.Console;
using Stm.Exceptions;

// The first Ctrl-C raises UserInterruptException in this fiber. A second ends the process.
return await Fiber.RunMainAsync(() => new RouterCommand(AnsiConsole.Console, Console.Error).InvokeAsync(args));
